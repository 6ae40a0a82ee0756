"""`unql eval` and `unql equal`."""
import json
import os

import pytest

USERS = [{"name": "Ann", "age": 41}, {"name": "Bob", "age": 7}]
PRODUCT = "[select [$a, $b, $c] where $a in db.n[], $b in db.n[], $c in db.n[]]"


@pytest.fixture(autouse=True)
def files(cluster):
    cluster.write("users.json", json.dumps(USERS))
    cluster.write("n.json", json.dumps(list(range(1000))))


def test_options_stand_anywhere_and_bind_arguments(unql):
    query = "select $u.name where $u in db.users[], $u.age > $age, $u.name != $name"
    result = unql("--arg", "name=Cy", "eval", "--argjson=age=18", query, "users.json", "--stats")
    assert result.json == "Ann"
    assert result.stats["round_trips"] == 0 and result.stats["complete"]


def test_the_query_may_come_from_a_file_or_start_with_a_minus(cluster, unql):
    cluster.write("oldest.unql", "\ufeffmax(db.users[].age)\r\n")
    assert unql("eval", "users.json", "-f", "oldest.unql").json == 41
    assert unql("eval", "-count(db.users[])", "users.json").json == -2
    assert unql("eval", "db.a", "-", stdin='{"a": [1, 2]}').json == [1, 2]


def test_a_bad_query_is_found_before_any_data_is_read(unql):
    lines = unql("eval", "select $x where {a: $y} in db", "absent.json", status=2).stderr.splitlines()
    assert "line 1, column 8" in lines[0]
    assert lines[2].index("^") == lines[1].index("$x")


def test_bad_data_is_named_with_its_line(cluster, unql):
    cluster.write("broken.json", '{"a": 1,\n "b": }')
    assert "broken.json:2" in unql("eval", "db", "broken.json", status=3).stderr


def test_an_empty_answer_gets_the_nearest_symbol(unql):
    result = unql("eval", "db.users[].nmae", "users.json", "--stats")
    assert result.json == {}
    assert "hint:" in result.stderr and "name" in result.stderr
    assert result.stats["complete"]


def test_a_query_with_no_source_says_so(unql):
    assert "no source" in unql("eval", "db.users", stdin="{}").stderr
    assert unql("eval", "1 + 2").stderr == ""


def test_limits_refuse_and_name_themselves(unql):
    assert "--max-memory" in unql("eval", PRODUCT, "n.json", "--max-memory", "8M", status=5).stderr
    result = unql("eval", "db", "n.json", "--max-answer", "100", status=5)
    assert "limit" in result.stderr and result.stdout == ""
    assert "time" in unql("eval", PRODUCT, "n.json", "--timeout", "0.05", status=4).stderr


def test_a_closed_pipe_is_quiet_and_a_full_disk_is_not(cluster):
    reader, writer = os.pipe()
    os.close(reader)
    assert cluster.spawn_unql("eval", "db", "n.json", stdout=writer).wait(status=0).stderr == ""
    os.close(writer)
    with open("/dev/full", "wb") as full:
        assert "No space" in cluster.spawn_unql("eval", "1", stdout=full).wait(status=5).stderr


def test_colour_follows_the_terminal_and_no_color(cluster):
    assert "\033[" in cluster.terminal("eval", "{a: 7}").expect("7")
    assert "\033" not in cluster.terminal("eval", "{a: 7}", env={"NO_COLOR": 1}).expect("7")
    assert "\033" not in cluster.unql("eval", "{a: ", status=2).stderr


def test_data_cannot_drive_a_terminal(cluster):
    shown = cluster.terminal("eval", "--format", "csv", r'{a: "\u001b[2J end"}').expect("end")
    assert "\033" not in shown


@pytest.mark.parametrize("name, content, status", [
    ("same.csv", "age,name\n41,Ann\n7,Bob\n", 0),
    ("same.unql", '[&a, {age: 7, name: "Bob"}] &a := {name: "Ann", age: 41, age: 41}', 0),
    ("reversed.json", json.dumps(USERS[::-1]), 1),
    ("broken.json", "[", 3),
])
def test_equal_compares_contents(cluster, unql, name, content, status):
    assert unql("equal", "users.json", cluster.write(name, content), status=status).stdout == ""


def test_equal_keeps_each_side_s_names_apart(cluster, unql):
    loop = cluster.write("loop.unql", "&a &a := {next: &a}")
    unql("equal", loop, cluster.write("longer.unql", "&a &a := {next: &b} &b := {next: &a}"))
    unql("equal", loop, cluster.write("other.unql", "&a &a := {next: &a, stop}"), status=1)
