"""What /metrics says, and that the alerts and the guide speak of what it says."""
import json
import re

from harness import ROOT
from harness.api import create_view, metrics


def test_metrics_follow_queries_and_sites(cluster):
    mediator = cluster.federation({"a.unql": "{next: &b}", "b.unql": "&b := {name: 7}"})
    create_view(mediator, "names", "db.next.name")
    before = metrics(mediator)
    stats = json.loads(mediator.http("POST", "/v1/query", {"query": "db.next.name"}).headers["Unql-Stats"])
    after = metrics(mediator)
    assert after["unql_round_trips_total"] - before["unql_round_trips_total"] == stats["round_trips"] > 0
    received = 'unql_site_received_bytes_total{site="b"}'
    assert after[received] > before[received]

    mediator.agents["b"].kill()
    mediator.wait_for_state("b", "down")
    mediator.http("POST", "/v1/query", {"query": "db.next.name"}, status=502)
    mediator.query("db.next.name", allow_partial=True)
    assert metrics(mediator).items() >= {
        'unql_site_up{site="a"}': 1, 'unql_site_up{site="b"}': 0, 'unql_site_state{site="b",state="down"}': 1,
        'unql_queries_total{outcome="ok"}': 2, 'unql_queries_total{outcome="unreachable"}': 1,
        "unql_partial_answers_total": 1, 'unql_query_duration_seconds_bucket{le="60"}': 3,
    }.items()

    text = mediator.http("GET", "/metrics").text
    cluster.run(["promtool", "check", "metrics"], stdin=text)
    families = set(re.findall(r"^# TYPE (\w+)", text, re.MULTILINE))
    alerts = (ROOT / "deploy/prometheus/alerts.yaml").read_text()
    assert {name.removesuffix("_bucket") for name in re.findall(r"unql_\w+", alerts)} <= families
    assert set(re.findall(r"`((?:unql|process)_\w+)`", (ROOT / "docs/operations.md").read_text())) == families
