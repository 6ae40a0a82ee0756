"""Two real graphs as one N-Triples file for each site: Debian's packages, and WordNet's synsets."""
import collections
import dataclasses
import json
import os
import pathlib
import re
import subprocess
from collections.abc import Iterator

from measuring import Settings

WORDNET_POINTERS = {
    "@": "hypernym", "@i": "hypernym", "~": "hyponym", "~i": "hyponym", "+": "derivation", "&": "similar",
    "!": "antonym", "%p": "part", "#p": "partOf", "%m": "member", "#m": "memberOf", "\\": "pertains",
    ";c": "topic",
}


@dataclasses.dataclass
class Record:
    name: str
    group: str  # stays whole on one site
    values: list[tuple[str, str | int]]
    links: list[tuple[str, str]]


def available_packages() -> dict[str, dict[str, str]]:
    text = subprocess.check_output(["apt-cache", "dumpavail"], text=True)
    stanzas = (dict(re.findall(r"^([\w-]+): (.*)$", stanza, re.M)) for stanza in text.split("\n\n"))
    return {fields["Package"]: fields for fields in stanzas if "Package" in fields}


def debian() -> Iterator[Record]:
    packages = available_packages()
    if "kde-full" not in packages:
        subprocess.run([*(["sudo"] if os.getuid() else []), "apt-get", "-qq", "update"], check=True)
        packages = available_packages()

    def named_in(*relations: str) -> list[str]:
        names = re.findall(r"(?:^|[,|])\s*([\w.+-]+)", ",".join(relations))
        return sorted({name for name in names if name in packages})

    for name, fields in sorted(packages.items()):
        section = fields.get("Section", "misc")
        needs = named_in(fields.get("Depends", ""), fields.get("Pre-Depends", ""))
        yield Record(name, section,
                     [("name", name), ("version", fields["Version"]), ("section", section),
                      ("size", int(fields.get("Installed-Size", 0))),
                      ("source", fields.get("Source", name).split()[0])],
                     [("depends", other) for other in needs]
                     + [("recommends", other) for other in named_in(fields.get("Recommends", ""))])


def wordnet() -> Iterator[Record]:
    for part, letter in (("noun", "n"), ("verb", "v"), ("adj", "a"), ("adv", "r")):
        for line in pathlib.Path(f"/usr/share/wordnet/data.{part}").read_text("latin-1").splitlines():
            if line.startswith(" "):
                continue
            head, _, gloss = line.partition(" | ")
            fields = head.split()
            at = 4 + 2 * int(fields[3], 16)
            pointers = [fields[at + 1 + 4 * i:at + 4 + 4 * i] for i in range(int(fields[at]))]
            links = {(WORDNET_POINTERS[symbol], kind.replace("s", "a") + offset)
                     for symbol, offset, kind in pointers if symbol in WORDNET_POINTERS}
            values: list[tuple[str, str | int]] = [("word", word) for word in sorted(set(fields[4:at:2]))]
            values += [("pos", part), ("gloss", gloss.strip())]
            yield Record(letter + fields[0], fields[1], values, sorted(links))


def copy_suffix(copy: int) -> str:
    return f"~{copy}" if copy else ""


def triples(record: Record, suffix: str) -> Iterator[str]:
    subject = f"<urn:id:{record.name}{suffix}>"
    for label, value in record.values:
        if isinstance(value, int):
            literal = f'"{value}"^^<http://www.w3.org/2001/XMLSchema#integer>'
        else:
            literal = json.dumps(value + suffix if label in ("name", "source") else value)
        yield f"{subject} <urn:p:{label}> {literal} .\n"
    for label, target in record.links:
        yield f"{subject} <urn:p:{label}> <urn:id:{target}{suffix}> .\n"


def spread(records: list[Record], site_count: int) -> list[list[Record]]:
    """Gives each group, largest first, to the emptiest site. With too few groups, they are cut up."""
    groups = collections.defaultdict(list)
    for record in records:
        groups[record.group].append(record)
    largest = len(records) if len(groups) >= site_count else len(records) // site_count
    pieces = [group[at:at + largest] for group in groups.values() for at in range(0, len(group), largest)]
    sites: list[list[Record]] = [[] for _ in range(site_count)]
    for piece in sorted(pieces, key=len, reverse=True):
        min(sites, key=len).extend(piece)
    return [sorted(site, key=lambda record: record.name) for site in sites]


def dataset(settings: Settings, name: str, sites: int = 8, copies: int = 1) -> pathlib.Path:
    """The folder of `debian` or `wordnet`. Copies repeat the graph under other names."""
    def fill(folder: pathlib.Path) -> None:
        for number, records in enumerate(spread(list(debian() if name == "debian" else wordnet()), sites)):
            with (folder / f"site{number}.nt").open("w", encoding="utf-8") as file:
                for copy in range(copies):
                    file.writelines(line for record in records for line in triples(record, copy_suffix(copy)))

    return settings.cached(f"{name}-{sites}-sites-{copies}-copies", fill)


def site_files(folder: pathlib.Path) -> list[pathlib.Path]:
    return sorted(path for path in folder.iterdir() if not path.name.startswith("."))


def size_mb(path: pathlib.Path) -> float:
    return sum(file.stat().st_size for file in (site_files(path) if path.is_dir() else [path])) / 1e6
