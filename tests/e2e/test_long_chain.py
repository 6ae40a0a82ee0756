from harness.relay import Relay

HOPS = 100_000


def test_a_chain_that_changes_site_at_every_hop_takes_two_round_trips(cluster):
    mediator, relays = cluster.mediator(), []
    for parity, name in enumerate(("even", "odd")):
        links = "".join(f"&n{hop} := {{next: &n{hop + 1}}}\n" for hop in range(parity, HOPS, 2))
        end = f'&n{HOPS} := {{name: "end"}}' if parity == HOPS % 2 else ""
        relays.append(Relay(cluster.agent(name, cluster.write(f"{name}.unql", links + end))))
        mediator.add(relays[-1].agent, address=relays[-1].address)
    assert mediator.query("count(&n0.next)") == 1

    for relay in relays:
        relay.requests = 0
    result = mediator.unql("query", "&n0.next*.name", "--strategy", "decompose", "--stats")
    assert result.json == "end"
    assert result.stats["round_trips"] == 2
    assert [relay.requests for relay in relays] == [2, 2]

    result = mediator.unql("query", "&n1.next*.name", "--no-cache", "--stats")
    assert result.json == "end"
    assert result.stats["round_trips"] < 20
    for relay in relays:
        relay.close()
