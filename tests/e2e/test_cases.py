"""Every case holds in one process, and prints the same bytes with each file as a site."""
import re

import pytest

from harness.cases import read_groups


@pytest.mark.parametrize("group", read_groups(), ids=lambda group: group.name)
def test_cases_hold_in_one_process_and_across_sites(cluster, group):
    files = [cluster.write(f"data/site{number}.unql", text) for number, text in enumerate(group.files)]
    mediator = cluster.up("data")
    for query, answer in group.cases:
        local = cluster.unql("eval", "--format", "unql", query, *files, status=0 if answer else 2)
        request = {"query": query, "format": "unql", "strategy": "decompose"}
        remote = mediator.http("POST", "/v1/query", request, status=200 if answer else 400)
        if answer:
            assert remote.text == local.stdout, query
            sides = cluster.write("got.unql", local.stdout), cluster.write("expected.unql", answer)
            assert cluster.unql("equal", *sides, status=None).status == 0, f"{query} gave {local.stdout}"
        else:
            assert re.search(r"line \d+, column \d+", local.stderr), query
            assert remote.json["line"] >= 1
