"""The benchmark's queries, and their answers by plain graph search over the N-Triples files."""
import collections
import json
import pathlib
from collections.abc import Iterable
from typing import Any

from datasets import site_files

Relation = dict[str, list[str]]
Rows = list[tuple[str, ...]]  # sorted

PREFIXES = 'prefix p = "urn:p:" prefix id = "urn:id:" '
QUERIES = {
    "debian": {
        "D1": "&<id:curl>.<p:depends>*.<p:name>",
        "D2": "&<id:kde-full>.(<p:depends>|<p:recommends>)*.<p:name>",
        "D3": 'select $n where {node: {<p:name>: $n, <p:depends>+.<p:name>: "libssl3"}} in db',
        "D4": 'select $n where {node: {<p:section>: "games", <p:depends>+.<p:name>: $n}} in db',
        "D5": 'select {pair: {code: $a, doc: $b}} '
              'where {node: {<p:section>: "python", <p:source>: $s, <p:name>: $a}} in db, '
              '{node: {<p:section>: "doc", <p:source>: $s, <p:name>: $b}} in db',
    },
    "wordnet": {
        "W1": "&<id:n02084071>.<p:hypernym>*.<p:word>",
        "W2": "&<id:n00001740>.<p:hyponym>*.<p:word>",
        "W3": "&<id:n02084071>.(<p:derivation>|<p:similar>|<p:hypernym>|<p:hyponym>)*.<p:word>",
    },
}

# Queries of other kinds over the Debian graph. D5 is the join.
GROWTH_QUERIES = {
    "grouping": "select {$s: count(select $n where {node: {<p:section>: $s, <p:name>: $n}} in db)} "
                "where {node.<p:section>: $s} in db",
    "negation": "select $n where {node: $p} in db, {<p:name>: $n} in $p, not {<p:depends>: _} in $p",
    "wildcard": "db._*.<p:section>",
    "copy": "let sfun copy({$l: $t}) = {$l: copy($t)} in count(copy(db).node)",
}


def load_relations(folder: pathlib.Path) -> dict[str, Relation]:
    graph: dict[str, Relation] = collections.defaultdict(lambda: collections.defaultdict(list))
    for path in site_files(folder):
        with path.open(encoding="utf-8") as file:
            for line in file:
                subject, label, target = line[:-3].split(" ", 2)
                if not target.endswith("integer>"):
                    value = target[8:-1] if target[0] == "<" else json.loads(target)
                    graph[label[7:-1]][subject[8:-1]].append(value)
    return graph


def reach(starts: Iterable[str], *relations: Relation) -> set[str]:
    seen = set(starts)
    waiting = list(seen)
    while waiting:
        node = waiting.pop()
        found = {target for relation in relations for target in relation.get(node, ()) if target not in seen}
        seen |= found
        waiting += found
    return seen


def inverse(relation: Relation) -> Relation:
    sources: Relation = collections.defaultdict(list)
    for source, targets in relation.items():
        for target in targets:
            sources[target].append(source)
    return sources


def column(values: Iterable[object]) -> Rows:
    return sorted((str(value),) for value in values)


def debian_answers(graph: dict[str, Relation]) -> dict[str, Rows]:
    depends, needed_by, sections = graph["depends"], inverse(graph["depends"]), inverse(graph["section"])
    docs = inverse({package: graph["source"][package] for package in sections["doc"]})
    return {
        "D1": column(reach(["curl"], depends)),
        "D2": column(reach(["kde-full"], depends, graph["recommends"])),
        "D3": column(reach(needed_by["libssl3"], needed_by)),
        "D4": column(reach((other for game in sections["games"] for other in depends.get(game, ())),
                           depends)),
        "D5": sorted((code, doc) for code in sections["python"] for doc in docs[graph["source"][code][0]]),
        "grouping": sorted((section, str(len(packages))) for section, packages in sections.items()),
        "negation": column(package for package in graph["name"] if package not in depends),
        "wildcard": column(sections),
        "copy": column([len(graph["name"])]),
    }


def wordnet_answers(graph: dict[str, Relation]) -> dict[str, Rows]:
    def words(start: str, *labels: str) -> Rows:
        synsets = reach([start], *(graph[label] for label in labels))
        return column({word for synset in synsets for word in graph["word"][synset]})

    return {
        "W1": words("n02084071", "hypernym"),
        "W2": words("n00001740", "hyponym"),
        "W3": words("n02084071", "derivation", "similar", "hypernym", "hyponym"),
    }


def answers(folder: pathlib.Path) -> dict[str, Rows]:
    """For each query of the dataset. They are kept beside its folder."""
    kept = folder.with_name(f"{folder.name}.answers")
    if not kept.exists() or kept.stat().st_mtime < max(folder.stat().st_mtime,
                                                       pathlib.Path(__file__).stat().st_mtime):
        graph = load_relations(folder)
        kept.write_text(json.dumps(debian_answers(graph) if "depends" in graph else wordnet_answers(graph)))
    return {name: [tuple(row) for row in rows] for name, rows in json.loads(kept.read_text()).items()}


def rows_of(answer: Any) -> Rows:
    """A JSON answer in the form that answers() gives."""
    if not isinstance(answer, dict):
        return column(answer if isinstance(answer, list) else [answer])
    if "pair" in answer:
        return sorted((pair["code"], pair["doc"]) for pair in answer["pair"])
    return sorted((key, str(value)) for key, value in answer.items())
