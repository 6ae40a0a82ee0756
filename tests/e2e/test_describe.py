"""`unql describe` on files and on a federation."""
import pytest

SITES = {
    "shop.unql": '{orders: [{total: 5, "sold to": &ann}, {total: 7.5, "sold to": &bob}]}',
    "crm.unql": '&ann := {name: "Ann", home: &graz, knows: &bob} &bob := {name: "Bob", knows: &ann}',
    "geo.unql": "&graz := {<urn:p:people>: 300000, tags: []} &ann := {moved: true}",
}


@pytest.fixture(scope="module")
def mediator(module_cluster):
    return module_cluster.federation(SITES)


def by_path(description):
    return {entry["path"]: entry for entry in description["paths"]}


def test_links_are_followed_across_sites(mediator):
    paths = by_path(mediator.http("GET", "/v1/describe", status=200).json)
    assert paths["db.orders[].total"] == {"path": "db.orders[].total", "depth": 3, "count": 2,
                                          "kinds": ["number"], "sample": "5", "sites": ["shop"]}
    assert paths['db.orders[]."sold to".name']["sites"] == ["crm"]
    assert paths['db.orders[]."sold to".moved']["sites"] == ["geo"]
    assert paths['db.orders[]."sold to".home.<urn:p:people>']["sample"] == "300000"


def test_files_and_sites_give_the_same_description(mediator):
    spread = mediator.unql("describe", "--format", "json").json
    local = mediator.cluster.unql("describe", "--format", "json", *SITES).json
    assert local == {**spread, "paths": [{**entry, "sites": []} for entry in spread["paths"]]}
    assert local["truncated"]


def test_every_path_is_a_query_that_finds_something(mediator):
    for path in by_path(mediator.http("GET", "/v1/describe", status=200).json):
        assert mediator.query(path) != {}, path


def test_keys_that_are_too_many_in_all_are_shown_together(cluster):
    halves = {f"{half}.unql": "{sizes: {" + ", ".join(f"{half}{key}: 1" for key in range(300)) + "}}"
              for half in "ab"}
    paths = by_path(cluster.federation(halves).http("GET", "/v1/describe", status=200).json)
    assert list(paths) == ["db.sizes", "db.sizes._"]
    assert (paths["db.sizes._"]["count"], paths["db.sizes._"]["sites"]) == (600, ["a", "b"])


def test_updates_show_and_a_dead_site_is_named(cluster):
    mediator = cluster.federation({"a.unql": "{next: &b}", "b.unql": "&b := {name: 7}"})
    mediator.unql("insert", "b", "&b", "{added: 1}")
    assert "db.next.added" in mediator.unql("describe").stdout
    mediator.agents["b"].kill()
    result = mediator.unql("describe")
    assert "db.next" in result.stdout and "db.next.name" not in result.stdout
    assert "site b does not answer" in result.stderr
