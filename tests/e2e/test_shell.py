"""`unql shell`, through a pseudo-terminal."""
import json
import re

import pytest

from harness import Mediator, program, wait_until

PROMPT, MORE = "unql> ", "  ... "
INTERRUPT, END, UP = "\x03", "\x04", "\x1b[A"
ENDLESS = "count(select 1 where $a in db.n[], $b in db.n[], $c in db.n[], $a * $b * $c < 0)"
FILES = {"users.json": json.dumps([{"nickname": "Ann", "age": 41, "favourite colour": "teal"}]),
         "n.json": json.dumps(list(range(3000)))}


def start(cluster, *words):
    shell = cluster.terminal(*words, env={"NO_COLOR": 1})
    shell.expect(PROMPT)
    return shell


def enter(shell, keys, prompt=PROMPT):
    shell.type(keys + "\n")
    shell.expect("\n")
    return shell.expect(prompt)


@pytest.fixture
def shell(cluster):
    return start(cluster, "shell", *(cluster.write(name, content) for name, content in FILES.items()))


def test_a_query_spans_lines_and_is_timed(shell):
    enter(shell, "select $u.age + 1", MORE)
    enter(shell, "where $u in db.users[] \\", MORE)
    shown = enter(shell, "limit 1")
    assert "42" in shown and " ms)" in shown
    enter(shell, "\\timing")
    assert " ms)" not in enter(shell, "1")
    shell.type(END)
    shell.process.wait(status=0)


def test_errors_leave_the_shell_running(shell):
    assert "line 1, column 1" in enter(shell, "$nowhere")
    enter(shell, "{a: ", MORE)
    assert "error" in enter(shell, "")
    assert "did you mean \\format?" in enter(shell, "\\fromat csv")
    enter(shell, "\\format csv")
    assert "41,teal,Ann" in enter(shell, "db.users[]")


def test_tab_completes_keywords_functions_and_labels(shell):
    assert "ANN" in enter(shell, "sel\t upp\t($u.nick\t) whe\t $u in db.us\t[]")
    assert "teal" in enter(shell, 'db.users[]."fav\t')


def test_history_outlives_the_shell(cluster, shell):
    enter(shell, "6000 + 7")
    shell.type("\\quit\n")
    shell.process.wait(status=0)
    assert (cluster.folder / ".unql_history").stat().st_mode & 0o077 == 0
    assert "6007" in enter(start(cluster, "shell", "users.json"), UP + UP)


def test_ctrl_c_cancels_the_line_or_the_query_but_not_the_shell(shell):
    enter(shell, "{unfinished: ", MORE)
    shell.type(INTERRUPT)
    shell.expect(PROMPT)
    shell.type(ENDLESS + "\n")
    wait_until(lambda: len(shell.process.family()) > 1, "the query to start")
    shell.type(INTERRUPT)
    assert "cancelled" in shell.expect(PROMPT)
    assert "3000" in enter(shell, "count(db.n[])")


def test_under_up_it_asks_the_mediator_and_survives_ctrl_c(cluster):
    for name, content in FILES.items():
        cluster.write(f"data/{name}", content)
    shell = cluster.terminal("up", "data", "--", program("unql"), "shell", env={"NO_COLOR": 1})
    mediator = Mediator(cluster, "up", [])
    mediator.announced = re.search(r"ready (\S+)", shell.expect(PROMPT))[1]
    assert "Ann" in enter(shell, "db.users[].nick\t")
    assert "127.0.0.1" in enter(shell, "\\sites")
    shell.type(ENDLESS + "\n")
    wait_until(lambda: mediator.http("GET", "/v1/queries").json, "the query to start")
    shell.type(INTERRUPT)
    assert "cancelled" in shell.expect(PROMPT)
    wait_until(lambda: not mediator.http("GET", "/v1/queries").json, "the query to stop")
    assert "3000" in enter(shell, "count(db.n[])")


def test_a_script_runs_each_query_and_reports_failure(cluster):
    cluster.write("n.json", "[1, 2]")
    result = cluster.unql("shell", "n.json", stdin="# totals\nsum(\ndb.n[])\n)\ncount(db.n[])", status=2)
    assert result.rows == [3, 2]
