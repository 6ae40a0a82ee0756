"""Other programs read what each format prints, whatever the labels hold."""
import csv
import io
import json
import xml.etree.ElementTree

import pytest

AWKWARD = ['quote " and \\', "<b>&amp;]]>", "\\N \\G", "line\nbreak,\tsemi;", "日本語", "x" * 20000]


@pytest.fixture
def printed(cluster):
    cluster.write("rows.json", json.dumps([{"text": text, text: 1} for text in AWKWARD]))
    return lambda name, query="db.rows": cluster.unql("eval", "--format", name, query, "rows.json").stdout


def test_json_and_its_lines_come_back_as_they_went_in(printed):
    rows = [{"text": text, text: 1} for text in AWKWARD]
    assert json.loads(printed("json")) == rows
    assert [json.loads(line) for line in printed("jsonl").splitlines()] == rows


def test_csv_keeps_each_text_in_its_cell(printed):
    rows = list(csv.DictReader(io.StringIO(printed("csv"))))
    assert [(row["text"], row[row["text"]]) for row in rows] == [(text, "1") for text in AWKWARD]


def test_xml_keeps_texts_and_keys(printed):
    answer = xml.etree.ElementTree.fromstring(printed("xml"))
    assert [item.find("text").text for item in answer] == AWKWARD
    assert {child.get("_key", child.tag) for item in answer for child in item} == {"text", *AWKWARD}


def test_graphviz_draws_labels_as_text(cluster, printed):
    picture = xml.etree.ElementTree.fromstring(cluster.run(["dot", "-Tsvg"], stdin=printed("dot")).stdout)
    drawn = {element.text for element in picture.iter("{http://www.w3.org/2000/svg}text")}
    assert drawn >= {AWKWARD[0], AWKWARD[1], AWKWARD[2], AWKWARD[4]}


def test_rows_have_one_shape_and_the_template_orders_the_columns(printed):
    query = "select {z: 1, a: $t} where {rows[].text: $t} in db, $t = "
    assert printed("csv", query + '"日本語"') == "z,a\n1,日本語\n"
    assert printed("csv", query + '"absent"') == "z,a\n"


def test_jsonl_keys_follow_the_template(unql):
    query = "select {z: $n, a: {y: 1, x: 2}, m: 3, m: 4} where {n: $n} in db"
    assert unql("eval", query, "-", "--format", "jsonl", stdin='{"n": 5}').stdout == \
        '{"z":5,"a":{"x":2,"y":1},"m":[3,4]}\n'
