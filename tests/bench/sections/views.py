"""What views save."""
import json
import statistics
import time

from datasets import copy_suffix, dataset, site_files
from federation import Federation, federation_of, kilobytes
from measuring import Settings, check, print_table
from workload import PREFIXES, answers, column, rows_of

RENAMING = """let sfun rename({<p:depends>: $t}) = {needs: rename($t)}
                     | rename({<p:name>: $t}) = {name: rename($t)}
                     | rename({$l: $t}) = {$l: rename($t)}
              in rename(db)"""
OVER_THE_VIEW = 'select $n where {node: {name: "curl", needs*.name: $n}} in view(renamed)'
BY_HAND = 'select $n where {node: {<p:name>: "curl", <p:depends>*.<p:name>: $n}} in db'


def insert_hyponym(federation: Federation, word: str) -> tuple[float, float]:
    """Returns its milliseconds and kilobytes, the view's upkeep included."""
    began = time.perf_counter()
    reply, _ = federation.call("POST", "/v1/sites/site0/updates", action="insert",
                               marker="&<urn:id:n02084071>",
                               tree=f"{{<urn:p:hyponym>: {{<urn:p:word>: {json.dumps(word)}}}}}")
    return 1000 * (time.perf_counter() - began), kilobytes(json.loads(reply)["stats"])


def upkeep_row(settings: Settings, copies: int) -> list[object]:
    tops = " union ".join(f"&<id:n00001740{copy_suffix(copy)}>" for copy in range(copies))
    query, expected = f"({tops}).<p:hyponym>*.<p:word>", answers(dataset(settings, "wordnet"))["W2"]
    words = [f"new word {number}" for number in range(settings.runs)]
    with federation_of(settings, site_files(dataset(settings, "wordnet", copies=copies))) as federation:
        afresh = federation.measure(query, expected)
        federation.call("PUT", "/v1/views/words", query=PREFIXES + query)
        times, sizes = zip(*(insert_hyponym(federation, word) for word in words))
        began = time.perf_counter()
        reply, stats = federation.query("view(words)")
        read_ms = 1000 * (time.perf_counter() - began)
    check("the view", rows_of(json.loads(reply)), sorted(expected + column(words)))
    ms = statistics.median(times)
    return [copies, afresh.ms, afresh.kilobytes, ms, max(sizes), afresh.ms / ms,
            afresh.kilobytes / max(sizes), read_ms, stats["round_trips"]]


def upkeep(settings: Settings) -> None:
    """inserting one hyponym under W2 as a view, beside running W2 again"""
    print_table(["copies", "again, ms", "KB", "insertion, ms", "KB", "saving in time", "in bytes",
                 "next read, ms", "round trips"],
                [upkeep_row(settings, copies) for copies in (1, settings.scale)])


def virtual(settings: Settings) -> None:
    """a selective query over a virtual view that renames labels, beside the same composed by hand"""
    folder, rows = dataset(settings, "debian"), []
    expected = answers(folder)["D1"]
    with federation_of(settings, site_files(folder)) as federation:
        federation.call("PUT", "/v1/views/renamed", query=PREFIXES + RENAMING, virtual=True)
        for strategy in ("auto", "decompose"):
            fused = federation.measure(OVER_THE_VIEW, expected, strategy)
            by_hand = federation.measure(BY_HAND, expected, strategy)
            rows.append([f"`{strategy}`", fused.kilobytes, by_hand.kilobytes,
                         fused.kilobytes / by_hand.kilobytes, fused.ms, by_hand.ms])
    print_table(["", "view, KB", "by hand, KB", "ratio", "view, ms", "by hand, ms"], rows)
