"""Real replies of every route fit openapi.json."""
import json
import pathlib
import re

import jsonschema

from harness import ROOT
from harness.api import PATIENT_WITH_SITES, Watcher, start_query

DOCUMENT = json.loads((ROOT / "mediator/openapi.json").read_text())
OPERATIONS = {(method.upper(), path): operation for path, item in DOCUMENT["paths"].items()
              for method, operation in item.items() if method != "parameters"}
SITES = {"a.unql": "{person: &ann, lost: &nobody} &ann := {name: \"Ann\", knows: &bob}",
         "b.unql": "&bob := {name: \"Bob\", knows: &ann}"}


def validate(value, schema):
    jsonschema.Draft4Validator({**schema, "components": DOCUMENT["components"]}).validate(value)


def validate_as(value, name):
    validate(value, {"$ref": f"#/components/schemas/{name}"})


class Contract:
    """Makes requests, checks both sides of each, and remembers the routes that have succeeded."""

    def __init__(self, mediator):
        self.mediator, self.succeeded = mediator, set()

    def __call__(self, method, route, body=None, name="", status=None):
        operation = OPERATIONS[method, route]
        if body is not None:
            validate(body, operation["requestBody"]["content"]["application/json"]["schema"])
        success = next(iter(operation["responses"]))
        reply = self.mediator.http(method, route.replace("{name}", name), body, status=status or int(success))
        if not status:
            self.succeeded.add((method, route))
        problem = DOCUMENT["components"]["responses"]["Problem"]
        content = (problem if status else operation["responses"][success]).get("content")
        if not content:
            assert reply.body == b""
            return reply
        media_type = reply.headers.get_content_type()
        schema = (content.get(media_type) or content["*/*"])["schema"]
        validate(reply.json if media_type.endswith("json") else reply.text, schema)
        return reply


def test_the_document_is_valid_openapi():
    schema = pathlib.Path("/usr/share/openapi-specification/schemas/v3.0/schema.json")
    jsonschema.Draft4Validator(json.loads(schema.read_text())).validate(DOCUMENT)


def test_the_document_and_the_code_list_the_same_routes_and_roles():
    source = (ROOT / "mediator/api/routes.c").read_text()
    coded = {(method, path): role.lower()
             for method, path, role in re.findall(r'\{"([A-Z]+)", "(.+?)", ROLE_(\w+)', source)}
    assert coded == {route: operation.get("x-role", "anyone") for route, operation in OPERATIONS.items()}


def check_queries(call):
    query = {"query": "&ann.knows*.name"}
    validate_as(json.loads(call("POST", "/v1/query", query).headers["Unql-Stats"]), "Totals")
    reported = call("POST", "/v1/query", {**query, "report": True})
    validate_as(json.loads(reported.text.partition("\n")[0]), "Report")
    call("POST", "/v1/query", {"query": "select where"}, status=400)
    assert "report" in call("POST", "/v1/explain", {**query, "analyze": True}).json
    assert call("GET", "/v1/describe").json["paths"]

    call.mediator.agents["b"].freeze()
    pending = start_query(call.mediator, "slow")
    assert call("GET", "/v1/queries").json
    call("DELETE", "/v1/queries/{name}", name="slow")
    validate_as(pending.reply()[1], "Problem")
    call.mediator.agents["b"].thaw()


def check_views(call):
    call("PUT", "/v1/views/{name}", {"query": "&ann.knows*.name"}, name="names")
    assert call("GET", "/v1/views").json
    call("GET", "/v1/views/{name}", name="names")
    watcher = Watcher(call.mediator, "names")
    update = {"action": "insert", "marker": "&bob", "tree": '{name: "Rob"}'}
    call("POST", "/v1/sites/{name}/updates", update, name="b")
    validate_as(watcher.next()[1], "ViewEvent")
    call.succeeded.add(("GET", "/v1/views/{name}/events"))
    call("DELETE", "/v1/views/{name}", name="names")
    call("GET", "/v1/views/{name}/events", name="names", status=404)
    watcher.close()


def check_sites(call):
    assert call("GET", "/v1/links").json["dangling"] == [{"name": "nobody", "sites": ["a"]}]
    call("DELETE", "/v1/sites/{name}", name="b")
    agent = call.mediator.agents["b"]
    call("POST", "/v1/sites", {"name": "b", "address": agent.address, "key": agent.key_file.read_text()})
    assert len(call("GET", "/v1/sites").json) == 2


def test_every_route_keeps_to_the_document(cluster):
    call = Contract(cluster.federation(SITES, PATIENT_WITH_SITES))
    check_queries(call)
    check_views(call)
    check_sites(call)
    call("POST", "/v1/tokens", {"name": "guest", "role": "reader"})
    call("GET", "/v1/tokens")
    call("DELETE", "/v1/tokens/{name}", name="guest")
    call("GET", "/console/{name}", name="main.js")
    for route in "/v1/identity", "/healthz", "/readyz", "/metrics", "/":
        call("GET", route)
    assert call("GET", "/openapi.json").json == DOCUMENT
    assert call.succeeded == set(OPERATIONS)
