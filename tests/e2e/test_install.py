"""`cmake --install` gives programs that work where they land."""
import pathlib

from harness import program


def test_an_installed_unql_finds_its_daemons_and_has_its_files(cluster):
    prefix = cluster.folder / "prefix"
    cluster.run(["cmake", "--install", pathlib.Path(program("unql")).parents[1], "--prefix", prefix])
    for name in ["unql", "unql-agent", "unql-mediator"]:
        for place in ["man/man1/{}.1.gz", "bash-completion/completions/{}", "zsh/site-functions/_{}"]:
            assert (prefix / "share" / place.format(name)).stat().st_size > 0
    assert (prefix / "lib/systemd/system/unql-mediator.service").exists()
    unql = prefix / "bin/unql"
    examples = prefix / "share/unql/examples"
    question = ["-f", examples / "vulnerable.query", "--format", "jsonl"]
    rows = cluster.run([unql, "up", examples / "demo", "--", unql, "query", *question]).rows
    assert rows and rows == cluster.run([unql, "eval", examples / "demo", *question]).rows
