"""The same made-up records in each format that unql reads."""
import contextlib
import dataclasses
import gzip
import json
import pathlib
import random
import sqlite3
from collections.abc import Callable, Iterator

from measuring import Settings

Person = dict[str, str | int | float]

CITIES = ["Accra", "Bergen", "Cusco", "Dhaka", "Évora", "Fukuoka", "Graz", "Hanoi"]
WORDS = "amber birch cedar delta ember fjord grove heath inlet jade knoll larch maple north oak pine".split()
COLUMNS = "id integer, name text, email text, age integer, city text, score real, note text"


def people(count: int) -> Iterator[Person]:
    chance = random.Random(1)
    for number in range(count):
        name = f"{chance.choice(WORDS)}{chance.randrange(10**6)}"
        yield {"id": number, "name": name, "email": f"{name}@example.org", "age": chance.randrange(18, 90),
               "city": chance.choice(CITIES), "score": chance.randrange(1, 10**5, 2) / 100,
               "note": " ".join(chance.choices(WORDS, k=8))}


def literals(person: Person, pattern: str) -> list[str]:
    return [pattern.format(key=key, value=json.dumps(value), text=value) for key, value in person.items()]


@dataclasses.dataclass(frozen=True)
class TextFormat:
    counting_query: str
    spell: Callable[[Person], str]
    head: str = ""
    between: str = ""
    tail: str = ""


ROWS, NODES = "count(db.people[])", "count(db.node)"
TEXT_FORMATS = {
    "json": TextFormat(ROWS, json.dumps, "[", ",\n", "]\n"),
    "jsonl": TextFormat(ROWS, lambda person: json.dumps(person) + "\n"),
    "csv": TextFormat(ROWS, lambda person: ",".join(map(str, person.values())) + "\n",
                      ",".join(next(people(1))) + "\n"),
    "yaml": TextFormat(ROWS, lambda person: "- " + "  ".join(literals(person, "{key}: {text}\n"))),
    "xml": TextFormat("count(db.people.people.person)",
                      lambda person: f"<person>{''.join(literals(person, '<{key}>{text}</{key}>'))}</person>",
                      "<people>", "\n", "</people>\n"),
    "nt": TextFormat(NODES, lambda person: "".join(
        literals(person, f'<urn:id:{person["id"]}> <urn:p:{{key}}> "{{text}}" .\n'))),
    "ttl": TextFormat(NODES, lambda person: f"i:{person['id']} "
                      + "; ".join(literals(person, "p:{key} {value}")) + " .\n",
                      "@prefix i: <urn:id:> .\n@prefix p: <urn:p:> .\n"),
    "unql": TextFormat("count(db.person)",
                       lambda person: "{person: {" + ", ".join(literals(person, "{key}: {value}")) + "}}\n"),
}
FORMATS = [*TEXT_FORMATS, "json.gz", "html", "sqlite"]
PEOPLE_ON_A_PAGE = 100


@dataclasses.dataclass(frozen=True)
class Sample:
    path: pathlib.Path
    counting_query: str
    count: int
    megabytes: int  # of text, before any compression


def write_text(path: pathlib.Path, form: TextFormat, count: int) -> None:
    text = (form.head + form.between.join(map(form.spell, people(count))) + form.tail).encode()
    path.write_bytes(gzip.compress(text, 1) if path.suffix == ".gz" else text)


def write_pages(folder: pathlib.Path, count: int) -> None:
    folder.mkdir()
    paragraphs = (TEXT_FORMATS["xml"].spell(person) for person in people(count))
    for page in range(count // PEOPLE_ON_A_PAGE):
        body = "".join(f"<p>{next(paragraphs)}</p>" for _ in range(PEOPLE_ON_A_PAGE))
        (folder / f"{page}.html").write_text(
            f'<!doctype html><title>Page {page}</title>{body}<a href="{page // 2}.html">up</a>', "utf-8")


def write_database(path: pathlib.Path, count: int) -> None:
    with contextlib.closing(sqlite3.connect(path)) as database, database:
        database.execute(f"create table people ({COLUMNS})")
        database.executemany(f"insert into people values ({'?, ' * COLUMNS.count(',')}?)",
                             (tuple(person.values()) for person in people(count)))


def sample(settings: Settings, name: str, megabytes: int) -> Sample:
    form = TEXT_FORMATS[{"json.gz": "json", "html": "xml", "sqlite": "csv"}.get(name, name)]
    count = megabytes * 10**9 // len(form.between.join(map(form.spell, people(1000))))

    def fill(folder: pathlib.Path) -> None:
        if name == "html":
            write_pages(folder / "people.html", count)
        elif name == "sqlite":
            write_database(folder / "people.sqlite", count)
        else:
            write_text(folder / f"people.{name}", form, count)

    path = settings.cached(f"people-{megabytes}-{name}", fill) / f"people.{name}"
    if name == "html":
        return Sample(path, "count(db.page)", count // PEOPLE_ON_A_PAGE, megabytes)
    return Sample(path, form.counting_query, count, megabytes)
