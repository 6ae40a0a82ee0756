"""The workload in SQL. Each peer gets its best: integer ids, indexes both ways, and D3 walked backwards."""
import collections
import json
import pathlib

from datasets import site_files

Schema = dict[str, str]  # each table's columns
Tables = dict[str, list[tuple[object, ...]]]

SITE_BITS = 20  # site i holds the ids from i << SITE_BITS up
COLUMNS = ["name", "version", "section", "size", "source", "pos", "gloss"]  # any other label gets a table
NAMES, WORDS = "select name from node where {}", "select distinct o from p_word where {}"
JOIN = ("select a.name, b.name from node a join node b using (source) "
        "where a.section = 'python' and b.section = 'doc'")

# The seeds, the labels, the columns to leave and to arrive by, and the answer.
WALKS = {
    "D1": ("select s from node where key = 'curl'", "depends", "so", NAMES),
    "D2": ("select s from node where key = 'kde-full'", "depends recommends", "so", NAMES),
    "D3": ("select s from p_depends where o = (select s from node where name = 'libssl3')", "depends", "os",
           NAMES),
    "D4": ("select distinct o from node join p_depends using (s) where section = 'games'", "depends", "so",
           NAMES),
    "W1": ("select s from node where key = 'n02084071'", "hypernym", "so", WORDS),
    "W2": ("select s from node where key = 'n00001740'", "hyponym", "so", WORDS),
    "W3": ("select s from node where key = 'n02084071'", "derivation similar hypernym hyponym", "so", WORDS),
}


def routed_lookup(select: str, column: str, ids: str, site_count: int) -> str:
    """Asks each site about just its own ids, where the column allows it."""
    if column != "s":
        return select.format(f"{column} = any({ids})")
    ranges = (f"s between {site << SITE_BITS} and {(site + 1 << SITE_BITS) - 1} and s = any(ids)"
              for site in range(site_count))
    cases = " ".join(f"when {site} then array({select.format(test)})" for site, test in enumerate(ranges))
    return (f"select distinct unnest(case i {cases} end) "
            f"from (select n >> {SITE_BITS} i, array_agg(n) ids from unnest({ids}) n group by 1) g")


def statement(query: str, form: str, site_count: int = 1) -> str:
    """`plain` is the textbook recursion, `arms` has an arm for each label, `routed` goes level by level."""
    if query not in WALKS:
        return JOIN
    seeds, labels, columns, answer = WALKS[query]
    leave, arrive = columns[0], columns[1]
    links = [f"p_{label}" for label in labels.split()]
    edges = "(" + " union all ".join(f"select s, o from {table}" for table in links) + ")"
    if form != "routed":
        steps = " union ".join(f"select e.{arrive} from r join {table} e on e.{leave} = r.n"
                               for table in (links if form == "arms" else [edges]))
        return f"with recursive r(n) as ({seeds} union {steps}) " + answer.format("s in (select n from r)")
    step = routed_lookup(f"select distinct {arrive} from {edges} e where {{}}", leave, "f", site_count)
    return (f"with recursive r(f, seen) as (select array({seeds}), '{{}}'::int[] union all "
            f"select array(({step}) except select unnest(seen || f)), seen || f from r where f <> '{{}}') "
            + routed_lookup(answer, "s", "array(select unnest(f) from r)", site_count))


def read_tables(folder: pathlib.Path) -> tuple[Schema, list[Tables]]:
    files = [[line[:-2].split(" ", 2) for line in path.read_text("utf-8").splitlines()]
             for path in site_files(folder)]
    ids = {subject: (site << SITE_BITS) + number for site, triples in enumerate(files)
           for number, subject in enumerate(dict.fromkeys(triple[0] for triple in triples))}
    schema = {"node": "s integer, key text, " + ", ".join(f"{name} text" for name in COLUMNS)}
    sites = []
    for triples in files:
        tables: Tables = collections.defaultdict(list)
        nodes: dict[str, dict[str, object]] = collections.defaultdict(dict)
        for subject, predicate, target in triples:
            label, is_link = predicate[7:-1].lower(), target[0] == "<"
            value = ids[target] if is_link else json.loads(target[:target.rindex('"') + 1])
            if label in COLUMNS:
                nodes[subject][label] = value
            else:
                schema[f"p_{label}"] = "s integer, o " + ("integer" if is_link else "text")
                tables[f"p_{label}"].append((ids[subject], value))
        tables["node"] = [(ids[key], key[8:-1], *map(node.get, COLUMNS)) for key, node in nodes.items()]
        sites.append(tables)
    return schema, sites


def create_indexes(schema: Schema) -> str:
    node_keys, link_keys = ["s, name", "key", "name", "section, source, name, s"], ["s, o", "o, s"]
    keys = [(table, key) for table in schema for key in (node_keys if table == "node" else link_keys)]
    return "".join(f"create index i{number} on {table} ({key});" for number, (table, key) in enumerate(keys))
