"""Who may call: tokens, and foreign web pages."""
import signal
import subprocess
import unittest

import grpc

from harness import DAEMON, METHODS, PATIENCE, PUMP_SETTINGS, clean_environment, reason_of
from harness import wait_until
from http_client import ROUTES, HttpTest, events

READER = "reader-0123456789abcdef"
WRITER = "writer-0123456789abcdef"
STRANGER = "writer-0123456789abcdeg"
TOKENS = f"# Who may call\nread-only {READER}\nread-write {WRITER} night shift  # till May\n"


def is_read_only(method):
    options = METHODS[method].GetOptions()
    return options.idempotency_level == options.NO_SIDE_EFFECTS


def grpc_reason(api, method):
    """The reason for which an empty request fails, or None."""
    try:
        answer = getattr(api, method)()
        if isinstance(answer, grpc.Call):
            next(answer)
            answer.cancel()
    except grpc.RpcError as error:
        return reason_of(error) or error.code().name
    return None


class TokenTest(HttpTest):
    def start(self, contents=TOKENS.encode(), *flags):
        self.file = self.folder() / "tokens"
        self.file.write_bytes(contents)
        return self.serve("--tokens", self.file, "--log-level", "debug", *flags)

    def test_every_method_has_a_route_that_leads_to_it(self):
        self.assertEqual(set(ROUTES), set(METHODS))
        http = self.http(self.serve())
        for method, route in ROUTES.items():
            http(route)
            self.assertRegex(http("GET /metrics").body.decode(),
                             rf'calls_total{{code="\w+",method="{method}",transport="http"}} 1\n')

    def test_every_method_needs_the_right_token_and_none_is_logged(self):
        daemon = self.start()
        for token in [None, STRANGER, WRITER[:-1], READER, WRITER]:
            api, http = self.connect(daemon.address, token=token), self.http(daemon, token=token)
            for method in METHODS:
                with self.subTest(token=token, method=method):
                    reason, refusal = grpc_reason(api, method), http(ROUTES[method]).refusal
                    if token not in (READER, WRITER):
                        self.assertEqual((reason, refusal), ("INVALID_TOKEN", (401, reason)))
                    elif token == READER and not is_read_only(method):
                        self.assertEqual((reason, refusal), ("READ_ONLY_TOKEN", (403, reason)))
                    else:
                        self.assertIn(reason, [None, "INVALID_REQUEST", "INVALID_MODEL",
                                               "INVALID_QUESTION"])
                        self.assertIn(refusal[0], [200, 400, 404])
        self.http(daemon, token=READER)(f"GET /v1/status?token={WRITER}")
        self.assertEqual(daemon.stop(), 0)
        self.assertIn('caller="night shift"', daemon.log())
        self.assertNotIn("0123456789", daemon.log())

    def test_probes_and_the_page_need_none_but_metrics_do(self):
        daemon = self.start()
        for path in ["/healthz", "/readyz", "/"]:
            self.assertEqual(self.http(daemon)(f"GET {path}").status, 200)
        refused = self.http(daemon)("GET /metrics")
        self.assertEqual((refused.status, refused.headers["WWW-Authenticate"]), (401, "Bearer"))
        named = {"Host": "replica-1:7411"}
        self.assertEqual(self.http(daemon, token=READER)("GET /metrics", None, named).status, 200)

    def test_a_call_is_refused_before_its_request_arrives(self):
        daemon = self.start()
        head = b"POST /v1/models HTTP/1.1\r\nExpect: 100-continue\r\nContent-Length: 9999\r\n\r\n"
        self.assertIn(b" 401 ", self.http(daemon).send(head).recv(20))

    def test_the_file_may_be_saved_as_windows_does(self):
        for encoding in ["utf-8-sig", "utf-16"]:
            daemon = self.start(f"read-write\t{WRITER} \r\n\r\n".encode(encoding))
            self.http(daemon, token=WRITER).add_pump()

    def test_a_bad_file_is_refused_without_quoting_it(self):
        file = self.folder() / "tokens"
        for contents, message in [("", "has no tokens"), ("# only this\n", "has no tokens"),
                                  (f"\n{WRITER}\n", "line 2: expected"),
                                  (f"{WRITER} read-write\n", "line 1: expected"),
                                  ("read-write 0123456789\n", "line 1: a token must be 16"),
                                  (f"read-only {WRITER}\nread-write {WRITER}", "same token"),
                                  (None, "No such file")]:
            file.write_text(contents or "")
            ended = subprocess.run(
                [DAEMON, "--listen", "127.0.0.1:0", "--http", "off", "--tokens",
                 WRITER if contents is None else file], cwd=file.parent, env=clean_environment(),
                capture_output=True, text=True, timeout=PATIENCE)
            self.assertEqual(ended.returncode, 1)
            self.assertIn(message, ended.stderr)
            self.assertNotIn("0123456789", ended.stderr)
            self.assertEqual(list(file.parent.iterdir()), [file])

    def test_sighup_reloads_them_and_ends_the_streams_of_a_revoked_one(self):
        daemon = self.start()
        reader, writer = self.http(daemon, token=READER), self.http(daemon, token=WRITER)
        writer.add_pump()
        self.file.write_text("read-write short\n")
        daemon.process.send_signal(signal.SIGHUP)
        wait_until(lambda: "the old tokens stay" in daemon.log(), "the file is refused")
        stream = events(reader.open("GET /v1/monitors:watch"))
        call = self.connect(daemon.address, token=READER).WatchMonitors()
        kept = events(writer.open("GET /v1/monitors:watch"))
        self.assertTrue(next(stream)[1]["caughtUp"] and next(call).caught_up and next(kept))

        self.file.write_text(f"read-write {WRITER}\nread-write {STRANGER}\n")
        daemon.process.send_signal(signal.SIGHUP)
        wait_until(lambda: "tokens reloaded" in daemon.log(), "the file is read")
        self.http(daemon, token=STRANGER).ok("POST /v1/monitors",
                                             {"monitorId": "a", "settings": PUMP_SETTINGS})
        self.assertEqual(reader("GET /v1/status").status, 401)
        self.assertEqual([data["error"]["reason"] for _, data in stream], ["INVALID_TOKEN"])
        self.assert_refused("INVALID_TOKEN", lambda: next(call))
        self.assertEqual(next(kept)[1]["monitors"][0]["name"], "monitors/a")


class ForeignPageTest(HttpTest):
    def setUp(self):
        self.client = self.http(self.serve("--allowed-host", "Risk.Example"))
        self.own = f"127.0.0.1:{self.client.port}"

    def test_only_the_servers_own_names_are_served(self):
        for host in [self.own, "localhost:8080", "LOCALHOST", "[::1]:7411", "127.0.0.9",
                     "risk.example", "risk.example:443"]:
            self.assertEqual(self.client("GET /metrics", None, {"Host": host}).status, 200, host)
        for host in ["other.example", "localhost.other.example", "127.0.0.1.other.example:7411",
                     "risk.example.other.example", ""]:
            for route in ["GET /", "GET /metrics", *ROUTES.values()]:
                self.assertEqual(self.client(route, None, {"Host": host}).refusal,
                                 (403, "UNKNOWN_HOST"), host)
            self.assertEqual(self.client("GET /readyz", None, {"Host": host}).status, 200)

    def test_only_the_servers_own_page_may_call(self):
        for headers in [{"Origin": f"http://{self.own}", "Sec-Fetch-Site": "same-origin"},
                        {"Origin": "https://risk.example"}, {"Sec-Fetch-Site": "none"}]:
            self.assertEqual(self.client("GET /v1/status", None, headers).status, 200)
        for headers in [{"Origin": "https://other.example"}, {"Origin": "null"},
                        {"Origin": "http://127.0.0.1:1"}, {"Sec-Fetch-Site": "cross-site"},
                        {"Sec-Fetch-Site": "same-site"}]:
            for route in ["GET /metrics", "OPTIONS /v1/models", *ROUTES.values()]:
                answer = self.client(route, None, headers)
                self.assertEqual(answer.refusal, (403, "FOREIGN_ORIGIN"), headers)
                self.assertNotIn("Access-Control-Allow-Origin", answer.headers)
            self.assertEqual(self.client("GET /", None, headers).status, 200)

    def test_what_a_form_can_send_is_not_read(self):
        for kind in ["text/plain", "application/x-www-form-urlencoded",
                     "text/plain; application/json"]:
            self.assertEqual(self.client("POST /v1/jobs", "{}", {"Content-Type": kind}).status, 415)


if __name__ == "__main__":
    unittest.main()
