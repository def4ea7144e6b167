"""The HTTP port: routes, event streams, the protocol's corners, and limits."""
import json
import os
import re
import resource
import signal
import unittest
import urllib.parse

from google.protobuf import json_format

import promise
from harness import METHODS, PUMP_MAX, PUMP_PROPERTY, PUMP_SETTINGS, definition, endless, example
from harness import DAEMON, bulky_fleet, limit_files, wait_until
from http_client import HttpTest, events, read_to_end

PUMP_ANALYSIS = {"definition": definition("pump.prism"), "evidence": {"log": example("pump.csv")},
                 "question": {"property": PUMP_PROPERTY}}
WATCH = b"GET /v1/monitors:watch HTTP/1.1\r\n\r\n"


def post(path, body, length=None, extra=""):
    return (f"POST {path} HTTP/1.1\r\nContent-Type: application/json\r\n{extra}"
            f"Content-Length: {len(body) if length is None else length}\r\n\r\n{body}").encode()


def read_until(connection, wanted):
    received = b""
    while wanted not in received:
        more = connection.recv(1 << 16)
        assert more, f"it ended after {received[-500:]}"
        received += more
    return received


def send_at_once(daemon, http, data, **options):
    """The server finds the bytes with the connection, so no timeout can pass between the two."""
    daemon.process.send_signal(signal.SIGSTOP)
    try:
        os.waitid(os.P_PID, daemon.process.pid, os.WSTOPPED)
        return http.send(data, **options)
    finally:
        daemon.process.send_signal(signal.SIGCONT)


class RouteTest(HttpTest):
    def setUp(self):
        self.client = self.http(self.serve())

    def test_a_monitors_life_under_a_name_that_needs_escaping(self):
        http, name = self.client, 'hall 1/<b>"pümp"+50%?/watch'
        path = "/v1/monitors/" + urllib.parse.quote(name, safe="+")
        http.add_pump()
        http.ok("POST /v1/monitors", {"monitorId": name, "settings": PUMP_SETTINGS})
        rows = [{"windowText": f"{start}..{start + 1}", "observed": "ok"} for start in range(3, 7)]
        http.ok(f"POST {path}/observations", {"observations": rows})
        for number in [2, 3]:
            http.ok(f"PATCH {path}/observations/{number}", {"observation": {"observed": "worn"}})
        for _ in range(2):
            self.assertEqual(http.ok(f"DELETE {path}/observations/4?requestId=a+b")["revision"], 5)
        monitor = http.ok(f"GET {path}?wait=true")["monitor"]
        self.assertEqual(monitor["name"], f"monitors/{name}")
        self.assertAlmostEqual(monitor["update"]["max"]["upper"], PUMP_MAX, delta=2e-6)
        self.assertEqual(monitor["settings"]["followPeriodSeconds"], 0)

        page = http.ok(f"GET {path}/revisions?pageSize=2")
        rest = http.ok(f"GET {path}/revisions?page_token={page['nextPageToken']}")
        self.assertEqual([entry["revision"] for entry in rest["revisions"]], [3, 2, 1])
        self.assertEqual(http.ok(f"PUT {path}", {"settings": {**PUMP_SETTINGS, "question": {
            "property": "worn"}}})["monitor"]["revision"], 6)
        self.assertEqual(http("DELETE /v1/models/pump").refusal, (400, "MODEL_IN_USE"))

        stream = events(http.open(f"GET {path}/watch"))
        next(stream)
        self.assertEqual(http.ok(f"DELETE {path}"), {})
        event, data = list(stream)[-1]
        self.assertEqual((event, data["error"]["code"]), ("failure", "NOT_FOUND"))
        self.assertEqual(http(f"GET {path}/watch").refusal, (404, "MONITOR_NOT_FOUND"))

    def test_an_analysis_streams_ever_tighter_bounds_and_then_ends(self):
        response = self.client.open("POST /v1/analyze", PUMP_ANALYSIS)
        self.assertEqual(response.headers["Content-Type"], "text/event-stream")
        *messages, last = events(response)
        self.assertEqual(last, ("end", {}))
        kind = METHODS["Analyze"].output_type._concrete_class
        promise.check_updates([json_format.ParseDict(data, kind()).update for _, data in messages])

    def test_a_closed_connection_stops_its_call(self):
        with self.client.open("POST /v1/analyze", endless()):
            self.client.await_status("runningAnalyses", 1)
        self.client.await_status("runningAnalyses", 0)

    def test_a_job_is_cancelled_by_a_post_without_a_body(self):
        name = self.client.ok("POST /v1/jobs", endless())["job"]["name"]
        stream = events(self.client.open(f"GET /v1/{name}/watch"))
        self.assertEqual(len(self.client.ok("GET /v1/jobs?unfinishedOnly=true")["jobs"]), 1)
        self.client.ok(f"POST /v1/{name}/cancel")
        *_, (_, last), (event, _) = stream
        self.assertEqual((last["job"]["state"], event), ("JOB_STATE_CANCELLED", "end"))

    def test_mistakes_are_named(self):
        for route, body, message in [
                ("POST /v1/analyze", '{"model": "a" "b"}', "Expected , or }"),
                ("POST /v1/analyze", '{"model": ', "Unexpected end"),
                ("POST /v1/analyze", "[]", "must be an object"),
                ("POST /v1/analyze", b'{"model": "\xff"}', "not UTF-8"),
                ("POST /v1/analyze", '{"x":' * 100_000, "no valid AnalyzeRequest"),
                ("POST /v1/analyze", {"question": {"tolerence": 1}}, "tolerence: there is no such"),
                ("POST /v1/analyze", {"question": {"method": "BEST"}}, "question.method"),
                ("POST /v1/analyze?model=a", None, "takes none"),
                ("GET /v1/models?size=1", None, "'size'; this route takes pageSize, pageToken"),
                ("GET /v1/models?pageSize=many", None, "pageSize is 'many'"),
                ("GET /v1/models?pageSize=1&page_size=2", None, "twice"),
                ("GET /v1/monitors/a?name=monitors/b", None, "'name'"),
                ("GET /v1/monitors/50%", None, "two hex digits"),
                ("GET /v1/monitors/%ff", None, "not UTF-8"),
                ("GET /v1/models", "{}", "take no body"),
                ("PUT /v1/monitors/a", {"name": "monitors/b"}, "but the body"),
                ("PATCH /v1/monitors/a/observations/1", {"observation": {"id": 2}}, "but the body"),
                ("DELETE /v1/monitors/a/observations/-1", None, "must be its number")]:
            with self.subTest(route=route, message=message):
                answer = self.client(route, body)
                self.assertEqual(answer.refusal, (400, "INVALID_REQUEST"))
                self.assertIn(message, answer.json["error"]["message"])

    def test_unknown_paths_and_verbs(self):
        for path in ["/v1/model", "/v1/models/", "/v1/models/a/b", "/../CMakeLists.txt"]:
            self.assertEqual(self.client(f"GET {path}").refusal, (404, "ROUTE_NOT_FOUND"))
        for route, allowed in [("PUT /v1/models", "GET, HEAD, POST"), ("GET /v1/analyze", "POST"),
                               ("POST /", "GET, HEAD"), ("POST /metrics", "GET, HEAD")]:
            answer = self.client(route)
            self.assertEqual((answer.status, answer.headers["Allow"]), (405, allowed))

    def test_the_page_is_revalidated_and_confined(self):
        page = self.client("GET /")
        self.assertEqual(page.body, self.client("GET /index.html?x").body)
        self.assertRegex(page.headers["Content-Type"], "^text/html")
        policy = page.headers["Content-Security-Policy"]
        self.assertRegex(policy, "default-src 'none'; script-src 'self';.*frame-ancestors 'none'")
        self.assertNotIn("unsafe", policy)
        for tag, status in [(page.headers["ETag"], 304), ('"old"', 200)]:
            self.assertEqual(self.client("GET /", None, {"If-None-Match": tag}).status, status)

    def test_one_connection_takes_many_requests_of_every_shape(self):
        body = json.dumps(PUMP_ANALYSIS)
        received = read_to_end(self.client.send(
            b"HEAD / HTTP/1.1\r\n\r\nHEAD /v1/monitors:watch HTTP/1.1\r\n\r\n"
            + post("/v1/analyze", body) + b"\r\n"
            + b"POST /v1/jobs/j/cancel HTTP/1.1\r\nContent-Type: application/json\r\n"
            + b"Transfer-Encoding: chunked\r\n\r\n4\r\n\xef\xbb\xbf{\r\n1\r\n}\r\n0\r\n\r\n"
            + post("/v1/analyze", body).replace(b"HTTP/1.1", b"HTTP/1.0")))
        self.assertEqual(re.findall(rb"HTTP/1.1 (\d+)", received),
                         [b"200", b"200", b"200", b"404", b"200"])
        for part in received.split(b"\r\n\r\n")[1:3]:
            self.assertTrue(part.startswith(b"HTTP/1.1"), "HEAD was answered with a body")
        self.assertTrue(received.endswith(b"\n\nevent: end\ndata: {}\n\n"))

    def test_a_client_that_expects_it_is_told_to_continue(self):
        connection = self.client.send(post("/v1/jobs/j/cancel", "", 2, "Expect: 100-continue\r\n"))
        self.assertEqual(read_until(connection, b"\r\n\r\n"), b"HTTP/1.1 100 Continue\r\n\r\n")
        connection.sendall(b"{}")
        self.assertIn(b" 404 ", read_until(connection, b"JOB_NOT_FOUND"))

    def test_what_is_not_http_ends_the_connection(self):
        for data in [b"\x16\x03\x01 hello\r\n\r\n", post("/v1/jobs", "", "-1"),
                     b"POST /v1/jobs HTTP/1.1\r\nTransfer-Encoding: gzip\r\n\r\n" + WATCH,
                     post("/v1/jobs", "0\r\n\r\n", 1, "Transfer-Encoding: chunked\r\n"),
                     b"POST /v1/jobs HTTP/1.1\r\nContent-Type: application/json\r\n"
                     b"Transfer-Encoding: chunked\r\n\r\n0\r\nX: " + b"x" * 70_000 + b"\r\n\r\n"]:
            self.assertEqual(re.findall(rb"HTTP/1.1 (\d+)", read_to_end(self.client.send(data))),
                             [b"400"], data[:100])


class LimitTest(HttpTest):
    def test_size(self):
        http = self.http(self.serve("--max-request-size", "1MiB"))
        body = "{" + " " * ((1 << 20) - 2) + "}"
        self.assertEqual(http("POST /v1/jobs/j/cancel", body).status, 404)
        for too_large in [body + " ", iter([body.encode()] * 3)]:
            self.assertEqual(http("POST /v1/jobs", too_large).refusal, (413, "LIMIT_EXCEEDED"))
        self.assertIn(b" 413 ", http.send(post("/v1/jobs", "", 1 << 50)).recv(20))
        for headers in [{"Cookie": "x" * 70_000}, {f"X-{n}": "x" * 1000 for n in range(40)}]:
            self.assertEqual(http("GET /", None, headers).refusal, (431, "LIMIT_EXCEEDED"))

    def test_large_bodies_share_a_budget_that_small_ones_pass(self):
        http = self.http(self.serve("--max-request-size", "4MiB", "--max-memory", "64MiB"))
        head = post("/v1/jobs", "", 4 << 20, "Expect: 100-continue\r\n")
        held = [http.send(head), http.send(head)]
        for connection in held:
            self.assertIn(b" 100 ", connection.recv(20))
        self.assertIn(b'"BUSY"', read_to_end(http.send(head)))
        http.add_pump()
        held[0].close()
        wait_until(lambda: b" 100 " in http.send(head).recv(20), "there is room again")

    def test_a_small_body_that_stands_for_a_huge_message(self):
        http = self.http(self.serve("--max-job-memory", "8MiB"))
        body = '{"observations":[' + "{}," * 200_000 + "{}]}"
        self.assertEqual(http("POST /v1/monitors/a/observations", body).refusal,
                         (429, "OUT_OF_MEMORY"))

    def test_time(self):
        daemon = self.serve("--client-timeout", "500ms")
        http = self.http(daemon)
        silent, idle, *slow = [send_at_once(daemon, http, data) for data in [
            b"", b"GET /healthz HTTP/1.1\r\n\r\n", b"GET / HTTP/1.1\r\n", post("/v1/jobs", "{", 2)]]
        self.assertEqual(read_to_end(silent), b"")
        for connection in slow:
            self.assertIn(b" 408 ", read_to_end(connection))
        kept_alive = read_to_end(idle)
        self.assertTrue(kept_alive.endswith(b"\r\n\r\nok\n"), kept_alive)
        self.assertNotIn(b"Connection: close", kept_alive)

    def test_a_reader_that_is_stuck_is_dropped(self):
        store = ["--store", self.folder() / "store.db"]
        # The upload must not race the short timeout.
        patient = self.serve(*store)
        self.http(patient).add_pump()
        self.connect(patient.address).ImportMonitors(**bulky_fleet())
        self.assertEqual(patient.stop(), 0)
        daemon = self.serve(*store, "--client-timeout", "1s")
        http = self.http(daemon)
        stuck = send_at_once(daemon, http, WATCH, receive_buffer=4096)
        self.assertIn(b" 200 ", stuck.recv(20))
        status = b"GET /v1/status HTTP/1.0\r\n\r\n"
        wait_until(lambda: b'"watchers":0' in read_to_end(send_at_once(daemon, http, status)),
                   "it is dropped")

    def test_past_the_limit_of_connections_only_probes_are_served(self):
        http = self.http(self.serve("--max-connections", "2"))
        held = [http.send(WATCH), http.send(WATCH)]
        self.assertEqual(http("GET /v1/status").refusal, (429, "BUSY"))
        self.assertEqual(http("GET /readyz").status, 200)
        held[0].close()
        wait_until(lambda: http("GET /v1/status").status == 200, "there is room again")

    @unittest.skipIf(b"__ubsan" in DAEMON.read_bytes(), "UBSan itself needs a free descriptor")
    def test_running_out_of_files_is_survived(self):
        daemon = self.serve(preexec_fn=limit_files(64, 64))
        http = self.http(daemon)
        held = [http.send(b"") for _ in range(80)]
        wait_until(lambda: "cannot accept HTTP" in daemon.log(), "the files have run out")
        for connection in held:
            connection.close()
        wait_until(lambda: http("GET /v1/status").status == 200, "it serves again")

    def test_a_thousand_streams_cost_no_thread_and_get_news_and_heartbeats(self):
        _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
        limit_files(most, most)()
        daemon = self.serve("--workers", "1", preexec_fn=limit_files(256, most))
        http = self.http(daemon)
        http.add_pump()
        threads = len(os.listdir(f"/proc/{daemon.process.pid}/task"))
        streams = [http.send(WATCH) for _ in range(1000)]
        http.await_status("watchers", 1000)
        self.assertLess(len(os.listdir(f"/proc/{daemon.process.pid}/task")), threads + 8)
        http.ok("POST /v1/monitors", {"monitorId": "a", "settings": PUMP_SETTINGS})
        for stream in streams[1:]:
            self.assertIn(b'"monitors/a"', read_until(stream, b"STOP_REASON_CONVERGED"))
            stream.close()
        http.await_status("watchers", 1)
        read_until(streams[0], b"\r\n:\n\n")


if __name__ == "__main__":
    unittest.main()
