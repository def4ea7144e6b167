"""Talks to a server's HTTP port, through http.client or a bare socket."""
import collections
import http.client
import json
import socket
import urllib.parse

from harness import PATIENCE, SystemTest, definition, wait_until

# Each method's verb and path, for a model "pump", a monitor "a" and a job "j".
ROUTES = {
    "GetServerStatus": "GET /v1/status",
    "ListModels": "GET /v1/models",
    "CreateModel": "POST /v1/models",
    "InspectModel": "POST /v1/models:inspect",
    "GetModel": "GET /v1/models/pump",
    "DeleteModel": "DELETE /v1/models/pump",
    "Analyze": "POST /v1/analyze",
    "AnalyzeFleet": "POST /v1/fleet:analyze",
    "InspectLog": "POST /v1/logs:inspect",
    "FitModel": "POST /v1/models:fit",
    "DraftModel": "POST /v1/models:draft",
    "ListJobs": "GET /v1/jobs",
    "SubmitJob": "POST /v1/jobs",
    "GetJob": "GET /v1/jobs/j",
    "WatchJob": "GET /v1/jobs/j/watch",
    "CancelJob": "POST /v1/jobs/j/cancel",
    "ListMonitors": "GET /v1/monitors",
    "CreateMonitor": "POST /v1/monitors",
    "ImportMonitors": "POST /v1/monitors:import",
    "StreamImport": "POST /v1/monitors:streamImport",
    "WatchMonitors": "GET /v1/monitors/a/watch",
    "GetMonitor": "GET /v1/monitors/a",
    "UpdateMonitor": "PUT /v1/monitors/a",
    "DeleteMonitor": "DELETE /v1/monitors/a",
    "ListRevisions": "GET /v1/monitors/a/revisions",
    "AppendObservations": "POST /v1/monitors/a/observations",
    "UpdateObservation": "PATCH /v1/monitors/a/observations/1",
    "DeleteObservation": "DELETE /v1/monitors/a/observations/1",
}


class Answer(collections.namedtuple("Answer", "status headers body")):
    @property
    def json(self):
        return json.loads(self.body)

    @property
    def refusal(self):
        """The HTTP status, and the reason if it is an error."""
        return self.status, self.json["error"]["reason"] if self.status >= 400 else None


def events(response):
    """Yields (name, data) for each server-sent event. A message has no name."""
    name = None
    for line in response:
        field, _, value = line.decode().rstrip("\n").partition(": ")
        if field == "event":
            name = value
        elif field == "data":
            yield name, json.loads(value)
            name = None


def read_to_end(connection):
    return b"".join(iter(lambda: connection.recv(1 << 16), b""))


class Http:
    """Each request has a connection of its own. A body that is a dict goes as JSON."""

    def __init__(self, url, cleanup, token=None, tls=None):
        self.port = urllib.parse.urlsplit(url).port
        self._cleanup = cleanup
        self._headers = {"Authorization": f"Bearer {token}"} if token else {}
        self._tls = tls

    def open(self, route, body=None, headers=None):
        """Returns the response, with its body unread."""
        connection = (
            http.client.HTTPSConnection("127.0.0.1", self.port, timeout=PATIENCE, context=self._tls)
            if self._tls else http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE))
        self._cleanup(connection.close)
        # So that closing the response closes the connection.
        defaults = {"Connection": "close", **self._headers}
        if body is not None:
            defaults["Content-Type"] = "application/json"
        connection.request(*route.split(" "), json.dumps(body) if isinstance(body, dict) else body,
                           {**defaults, **(headers or {})})
        response = connection.getresponse()
        self._cleanup(response.close)
        return response

    def __call__(self, route, body=None, headers=None):
        with self.open(route, body, headers) as response:
            return Answer(response.status, response.headers, response.read())

    def ok(self, route, body=None):
        answer = self(route, body)
        assert answer.status == 200, answer
        return answer.json

    def add_pump(self):
        return self.ok("POST /v1/models",
                       {"modelId": "pump", "definition": definition("pump.prism")})

    def await_status(self, field, value):
        wait_until(lambda: self.ok("GET /v1/status")[field] == value, f"{field} is {value}")

    def send(self, data, receive_buffer=None):
        """Returns a socket on which these very bytes were sent."""
        connection = socket.socket()
        self._cleanup(connection.close)
        if receive_buffer:
            connection.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, receive_buffer)
        connection.settimeout(PATIENCE)
        connection.connect(("127.0.0.1", self.port))
        connection.sendall(data)
        return connection


class HttpTest(SystemTest):
    def http(self, daemon, **options):
        return Http(daemon.url, self.addCleanup, **options)
