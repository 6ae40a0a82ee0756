"""Reads tests/cases/*.txt: queries with their data and answers. cases.txt describes the form."""
import dataclasses
import re

from .processes import ROOT

ENTRY = re.compile(r"^(data|query|gives|error)\b ?(.*(?:\n[ \t].*)*)", re.M)


@dataclasses.dataclass
class Group:
    name: str
    files: list
    cases: list  # of (query, answer), where the answer of an error is None


def read_groups():
    groups = []
    for path in sorted((ROOT / "tests/cases").glob("*.txt")):
        for word, body in ENTRY.findall(path.read_text()):
            if word == "data":
                groups.append(Group(f"{path.stem}-{len(groups)}", body.split("||"), []))
            elif word == "query":
                query = body
            else:
                groups[-1].cases.append((query, body if word == "gives" else None))
    return groups
