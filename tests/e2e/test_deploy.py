"""The files in deploy/, as far as they can be tried without systemd or a container engine."""
import re
import shlex

import yaml

from harness import ROOT, Agent, Mediator, program

DEPLOY = ROOT / "deploy"


def test_the_units_verify(cluster):
    result = cluster.run(["systemd-analyze", "verify", *(DEPLOY / "systemd").iterdir()])
    assert "unql" not in result.stderr


def test_the_alerts_pass_their_tests(cluster):
    cluster.run(["promtool", "test", "rules", DEPLOY / "prometheus/alerts_test.yaml"])


def test_the_example_configurations_run(cluster):
    cluster.write("shop/orders.csv", "id,customer_id\n1,7\n")
    site = (DEPLOY / "config/agent.yaml").read_text().replace("/srv", str(cluster.folder))
    mediator = cluster.mediator("--config", DEPLOY / "config/mediator.yaml")
    mediator.add(cluster.agent("shop", "--config", cluster.write("shop.yaml", site)))
    assert mediator.query('&"order/1".customer_id') == 7


def test_the_example_configuration_shows_every_default(cluster):
    usage = cluster.run([program("unql-mediator"), "--help"]).stdout
    entries = re.findall(r"^ +--([\w-]+)((?:(?!^ +-).)*)", usage, re.MULTILINE | re.DOTALL)
    defaults = {name.replace("-", "_"): found[1] for name, text in entries
                if (found := re.search(r"default:?\s+([^\s)]+)", text))}
    example = yaml.load((DEPLOY / "config/mediator.yaml").read_text(), yaml.BaseLoader)
    assert example == {**defaults, "require_token": "false"}


def test_the_compose_file_makes_a_federation(cluster):
    """Runs each service's command on loopback, with its volumes as folders."""
    folder = DEPLOY / "container"
    services = yaml.safe_load((folder / "compose.yaml").read_text())["services"]
    register = services.pop("register")
    script = register["command"][-1].replace("$$", "$").replace("/keys", "state")
    mediator = Mediator(cluster, "mediator", ["--require-token"]).start()
    build = services.pop("mediator")["build"]
    assert (folder / build["context"] / build["dockerfile"]).exists()
    for name, service in services.items():
        data = folder / service["volumes"][1].partition(":")[0]
        flags = shlex.split(service["command"].partition("7411")[2].replace("/data", str(data)))
        script = f"{name}={Agent(cluster, name, flags).start().address}\n{script}"
    script = script.replace("$site:7411", "${!site}").replace("unql ", f"{shlex.quote(program('unql'))} ")
    cluster.run(["bash", "-ec", script], env={"UNQL_MEDIATOR": mediator.url})
    mediator.token = mediator.admin_token
    assert mediator.sites().keys() == services.keys()
    assert mediator.query((ROOT / "examples/vulnerable.query").read_text())
