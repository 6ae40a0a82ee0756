"""Parts of the HTTP API that take more than one plain request."""
import json
import re

from .processes import wait_until

# With these a frozen site stays in a query's way, so the query runs until something stops it.
PATIENT_WITH_SITES = ["--down-after", "1h"]


class Pending:
    """A request whose reply is read later, or never."""

    def __init__(self, mediator, method, path, body=None, token=None):
        headers = {"Content-Type": "application/json"}
        if token or mediator.token:
            headers["Authorization"] = f"Bearer {token or mediator.token}"
        self.connection = mediator.connect()
        self.connection.request(method, path, body and json.dumps(body), headers)

    def reply(self):
        """The status and the JSON body."""
        response = self.connection.getresponse()
        result = response.status, json.loads(response.read())
        self.close()
        return result

    def close(self):
        self.connection.close()


def running_queries(mediator, token=None):
    """{id: state}"""
    listed = mediator.http("GET", "/v1/queries", token=token, status=200).json
    return {query["id"]: query["state"] for query in listed}


def start_query(mediator, name, text="db._*", token=None, **fields):
    """Returns once the mediator lists it."""
    pending = Pending(mediator, "POST", "/v1/query", {"query": text, "id": name, **fields}, token)
    wait_until(lambda: name in running_queries(mediator), f"the query {name} to be listed")
    return pending


class Watcher:
    """Follows a view. `ready` holds the first event's data."""

    def __init__(self, mediator, view, token=None):
        self.pending = Pending(mediator, "GET", f"/v1/views/{view}/events", token=token)
        self.response = self.pending.connection.getresponse()
        assert self.response.status == 200, self.response.read()
        assert self.response.headers["Content-Type"] == "text/event-stream"
        kind, self.ready = self.next()
        assert kind == "ready"

    def next(self):
        """The next event's kind and data, or None at the end of the stream."""
        kind = None
        for line in self.response:
            field, _, value = line.decode().rstrip("\n").partition(": ")
            if field == "event":
                kind = value
            elif field == "data":
                return kind, json.loads(value)
        return None

    def close(self):
        self.response.close()
        self.pending.close()


def metrics(mediator):
    """{'name{labels}': value}"""
    text = mediator.http("GET", "/metrics", status=200).text
    return {name: float(value) for name, value in re.findall(r"^([^#\n].*) (\S+)$", text, re.MULTILINE)}


def insert(mediator, site, marker, tree, **fields):
    update = {"action": "insert", "marker": marker, "tree": tree, **fields}
    return mediator.http("POST", f"/v1/sites/{site}/updates", update, status=200).json


def create_view(mediator, name, query, **fields):
    return mediator.http("PUT", f"/v1/views/{name}", {"query": query, **fields}, status=200).json
