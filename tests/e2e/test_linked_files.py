"""Files in the shapes that people keep, linked across sites. One process sees the same graph."""
import json

import pytest


def entity(kind, name, **spec):
    return json.dumps({"kind": kind, "metadata": {"name": name}, "spec": spec})


SHAPES = {
    "bills of materials": (
        {"app.json": """{"components": [{"bom-ref": "app", "name": "App"}],
                         "dependencies": [{"ref": "app", "dependsOn": ["web"]}]}""",
         "libs.xml": """<bom xmlns="http://cyclonedx.org/schema/bom/1.5">
                          <component bom-ref="zip"><name>Zip</name></component></bom>""",
         "web.json": """{"components": [{"bom-ref": "web", "name": "Web"}],
                         "dependencies": [{"ref": "web", "dependsOn": ["zip", "app"]}]}"""},
        ["--id=bom-ref", "--id=@bom-ref", "--id=ref", "--ref=dependsOn"],
        "[&app.dependsOn[]+.name]", ["App", "Web", "Zip"]),
    "a service catalogue": (
        {"components/shop.yaml": entity("Component", "shop", owner="web", dependsOn=["Resource:store"]),
         "others.yaml": "\n---\n".join([entity("Resource", "store", owner="data"),
                                        entity("Group", "web", type="team"),
                                        entity("Group", "data", type="guild")])},
        ["--id=metadata.name={kind}:{}", "--ref=spec.owner=Group:{}", "--ref=spec.dependsOn"],
        "[db.shop.(spec.dependsOn[])*.spec.owner.spec.type]", ["guild", "team"]),
    "a transit feed": (
        {"stops.txt": "stop_id,stop_name\nS1,Pier\nS2,Airport\n",
         "stop_times.txt": "trip_id,stop_id,arrival_time\nT1,S2,6:00:00\nT2,S1,7:00:00\n",
         "trips.txt": "route_id,trip_id\n10,T1\n20,T2\n"},
        [],
        """select $name where {route_id: 10, trip_id: $t} in db.trips[],
           {trip_id: $t, stop_id: $s} in db.stop_times[], {stop_id: $s, stop_name: $name} in db.stops[]""",
        "Airport"),
    "an API description": (
        {"spec/api.json": '{"ok": {"$ref": "pet.json"}, "bad": {"$ref": "../common/types.yaml#/Error"}}',
         "spec/pet.json": '{"title": "Pet", "parent": {"$ref": "#"}}',
         "common/types.yaml": "Error: {title: Error, about: {$ref: ../spec/pet.json}}"},
        ["--follow-refs"],
        "[db.api.bad.title, db.api.bad.about.parent.parent.title]", ["Error", "Pet"]),
    "auctions": (
        {"people.xml": '<people><person id="p0"><name>Ann</name></person><person id="p1"/></people>',
         "auctions.xml": '<auctions><auction><buyer person="p0"/><price>5.50</price></auction></auctions>'},
        ["--id=@id", "--ref=@person"],
        "select {($n): $p} where {_*.auction: {buyer.@person.name: $n, price: $p}} in db", {"Ann": "5.50"}),
    "web pages": (
        {"home/index.html": '<title>Home</title><a href="../lab/">lab</a>',
         "lab/index.html": '<title>Lab</title><a href="papers.html">papers</a>',
         "lab/papers.html": '<title>Papers</title><a href="../home/index.html#top">home</a>',
         "lab/draft.html": "<title>Draft</title>"},
        [],
        '[select $t where {title: "Home", link+.title: $t} in db.page]', ["Home", "Lab", "Papers"]),
    "blank nodes": (
        {"a/data.ttl": "_:x <u:p> 1 .", "b/data.ttl": "_:x <u:p> 1 ."},
        [], "count(distinct db.node)", 2),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_sites_and_one_process_agree(cluster, shape):
    files, flags, query, answer = SHAPES[shape]
    for name, content in files.items():
        cluster.write(f"data/{name}", content)
    mediator = cluster.up("data", *flags)
    assert mediator.query(query) == answer
    assert mediator.query("db") == cluster.unql("eval", "db", "data", *flags).json


def test_agents_in_different_places_share_refs_and_list_what_dangles(cluster):
    cluster.write("here/spec/api.json", '[{"$ref": "../common/a.json#/k"}, {"$ref": "gone.json"}]')
    cluster.write("far/away/common/a.json", '{"k": {"title": "found"}}')
    cluster.write("far/away/agent.yaml", "sources:\n  - path: common\n    follow_refs: true\n")
    mediator = cluster.mediator()
    mediator.add(cluster.agent("spec", "here/spec", "--follow-refs"))
    mediator.add(cluster.agent("common", "--config", "far/away/agent.yaml"))
    assert mediator.query("db.api[].title") == "found"
    assert "spec/gone.json" in mediator.unql("links").stdout
