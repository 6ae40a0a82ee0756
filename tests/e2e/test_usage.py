"""Help, versions, suggestions, manual pages and completion."""
import re

import pytest

from harness import program

PROGRAMS = ["unql", "unql-agent", "unql-mediator"]


def test_every_command_has_help_with_an_example(unql):
    listed = unql("--help").stdout.partition("Commands:\n")[2].partition("\n\n")[0]
    commands = re.findall(r"^  (\w+(?: \w+)?)  ", listed, re.M)
    assert {"eval", "up", "sites add", "view watch", "token revoke"} <= set(commands)
    for command in commands:
        example = unql(*command.split(), "--help").stdout.partition("\nExample")[2]
        assert f"unql {command}" in example


@pytest.mark.parametrize("name", PROGRAMS)
def test_each_program_has_a_version_and_a_clean_manual_page(cluster, name):
    assert re.fullmatch(rf"{name} \d+\.\d+\.\d+\n", cluster.run([program(name), "--version"]).stdout)
    page = cluster.write("page.1", cluster.run([program(name), "--manual"]).stdout)
    shown = cluster.run(["man", "--warnings", "--local-file", page])
    assert shown.stderr == ""
    assert "--state DIR" in shown.stdout and "EXIT STATUS" in shown.stdout


@pytest.mark.parametrize("words, advice", [
    (["qeury", "db"], "did you mean `unql query`?"),
    (["view", "crate"], "did you mean `unql view create`?"),
    (["eval", "db", "--fromat", "csv"], "did you mean --format?"),
    (["eval", "db", "--format", "jsno"], "did you mean json?"),
    (["eval"], "QUERY is missing"),
    (["sites", "add", "shop", "127.0.0.1:1"], "--key-file FILE is needed"),
    (["eval", "$a", "--arg", "a"], "NAME=VALUE"),
    (["query", "db", "-m", "ftp://127.0.0.1"], "http://HOST:PORT"),
    (["eval", ".", "db"], "the query comes first"),
    (["view"], "create, list, drop, watch"),
    (["up", ".", "--sqlite", "shop.db"], "federation.yaml"),
    ([], "Commands:"),
])
def test_bad_usage_gets_advice(unql, words, advice):
    result = unql(*words, status=2)
    assert advice in result.stderr and result.stdout == ""


@pytest.mark.parametrize("line, offered", [
    ("unql ex", ["explain"]),
    ("unql view d", ["drop"]),
    ("unql -m url sites add shop --ke", ["--key-file"]),
    ("unql query --format j", ["json", "jsonl"]),
])
def test_bash_completes(cluster, line, offered):
    script = cluster.write("unql.bash", cluster.unql("--completion", "bash").stdout)
    probe = 'source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _unql; echo "${COMPREPLY[@]}"'
    assert cluster.run(["bash", "-c", probe, script, *line.split()]).stdout.split() == offered


def test_zsh_completes(cluster):
    cluster.write("functions/_unql", cluster.unql("--completion", "zsh").stdout)
    probe = """fpath=(functions); autoload _unql; compadd() { print -r -- ${@:2} }
               words=(unql token create ci --role ''); CURRENT=$#words; _unql
               words=(unql token ''); CURRENT=$#words; _unql"""
    assert cluster.run(["zsh", "-fc", probe]).stdout == "reader admin\ncreate list revoke\n"
