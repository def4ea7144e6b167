"""What operators see: the metrics and the log."""
import contextlib
import json
import re
import shlex
import sqlite3
import subprocess
import time
import unittest

from harness import DAEMON, PATIENCE, PUMP_PROPERTY, PUMP_SETTINGS, clean_environment, endless
from harness import example, wait_until
from http_client import Http, HttpTest
from whenabouts.v1 import monitor_pb2

NAMES = ['a"} 1 #', "back\\slash\\n\\", "<script>x</script>", "pümp level=error", "{}%s"]


def samples_of(text):
    """{(name, frozenset of labels): value}"""
    samples = {}
    for line in text.splitlines():
        if not line.startswith("#"):
            name, labels, value = re.fullmatch(r"(\w+)(?:\{(.*)\})? (\S+)", line).groups()
            pairs = re.findall(r'(\w+)=("(?:[^"\\]|\\.)*")', labels or "")
            key = (name, frozenset((label, json.loads(quoted)) for label, quoted in pairs))
            assert key not in samples, line
            samples[key] = float(value)
    return samples


class MetricsTest(HttpTest):
    def setUp(self):
        self.store = self.folder() / "store.db"
        self.start()
        self.api.add_pump()

    def start(self):
        self.daemon = self.serve("--workers", "3", "--store", self.store)
        self.client, self.api = self.http(self.daemon), self.connect(self.daemon.address)

    def scrape(self):
        """Returns a function from a name without its prefix, and labels, to a value or None."""
        text = self.client("GET /metrics").body
        checked = subprocess.run(["promtool", "check", "metrics"], input=text, capture_output=True)
        self.assertEqual(checked.returncode, 0, checked.stderr)
        samples = samples_of(text.decode())
        self.assertGreater(samples["process_resident_memory_bytes", frozenset()], 1 << 20)
        return lambda name, **labels: samples.get((f"whenabouts_{name}", frozenset(labels.items())))

    def test_due_dates_and_being_overdue_follow_the_clock(self):
        def metric_of(monitor, name, **labels):
            return self.scrape()(name, monitor=monitor, model="pump", **labels)
        start = int(time.time()) - 7
        question = {"property": PUMP_PROPERTY, "threshold": 0.05}
        for name, unit in [("soon", "SECOND"), ("later", "YEAR"), ("undated", None)]:
            calendar = unit and {"start": time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(start)),
                                 "time_unit": f"TIME_UNIT_{unit}"}
            self.api.CreateMonitor(
                monitor_id=name,
                settings={**PUMP_SETTINGS, "question": {**question, "calendar": calendar}},
                evidence={"observations": [{"window_text": window, "observed": "ok"}
                                           for window in ["3..4", "4..5"]]})
        wait_until(lambda: metric_of("soon", "monitor_overdue") == 1
                   and self.scrape()("monitors_unanswered") == 0, "it is overdue")
        self.assertGreaterEqual(time.time(), start + 12)
        # The true times are 12.45 and 13.10 seconds after the start.
        self.assertEqual([metric_of("soon", "monitor_due_timestamp_seconds", timing=timing, end=end)
                          - start for timing in ["some", "every"] for end in ["lower", "upper"]],
                         [12, 13, 13, 14])
        self.assertEqual(metric_of("soon", "monitor_overdue_timestamp_seconds"), start + 12)
        self.assertEqual(metric_of("soon", "monitor_verdict", verdict="below"), 1)
        self.assertEqual(self.api.GetMonitor(name="monitors/soon").monitor.revision, 1)
        self.assertEqual(metric_of("later", "monitor_overdue"), 0)
        self.assertIsNone(metric_of("undated", "monitor_overdue"))

    def test_monitors_have_their_exact_bounds_and_verdict_under_any_name(self):
        cases = list(zip(NAMES, [0.01, 0.03, 0.1 + 0.2, None, 0],
                         ["above", "depends_on_timing", "below", None, "above"]))
        for name, threshold, _ in cases:
            question = {"property": PUMP_PROPERTY, "threshold": threshold}
            self.api.CreateMonitor(monitor_id=name, evidence={"log": example("pump.csv")},
                                   settings={**PUMP_SETTINGS, "question": question})
        wait_until(lambda: self.scrape()("monitors") == len(cases)
                   and self.scrape()("monitors_unanswered") == 0, "all are answered")
        metric = self.scrape()
        for name, threshold, verdict in cases:
            labels = {"monitor": name, "model": "pump"}
            update = self.api.GetMonitor(name=f"monitors/{name}", wait=True).monitor.update
            for side in ["max", "min"]:
                for end in ["lower", "upper"]:
                    self.assertEqual(metric("monitor_bound", side=side, end=end, **labels),
                                     getattr(getattr(update, side), end))
            self.assertEqual(metric("monitor_threshold", **labels), threshold)
            for other in ["above", "below", "depends_on_timing", "unsettled"]:
                self.assertEqual(metric("monitor_verdict", verdict=other, **labels),
                                 1 if other == verdict else None)
            self.assertEqual(metric("monitor_failed", **labels), 0)
            self.assertEqual(metric("monitor_unanswered_seconds", **labels), 0)
        self.api.DeleteMonitor(name=f"monitors/{NAMES[0]}")
        wait_until(lambda: self.scrape()("monitor_failed", monitor=NAMES[0], model="pump") is None,
                   "its series are gone")

    def test_a_revision_without_an_answer_ages_whatever_the_clocks_say(self):
        analysis = endless()
        self.api.CreateModel(model_id="slow", definition=analysis["definition"])
        self.api.CreateMonitor(monitor_id="a", evidence=analysis["evidence"],
                               settings={"model": "models/slow", "question": analysis["question"]})
        wait_until(lambda: self.scrape()("running", kind="monitor") == 1
                   and self.scrape()("monitors_unanswered") == 1, "it is being refined")
        age = self.scrape()("monitor_unanswered_seconds", monitor="a", model="slow")
        self.assertGreater(age, 0)

        self.assertEqual(self.daemon.stop(), 0)
        with contextlib.closing(sqlite3.connect(self.store)) as store, store:
            stored, = store.execute("SELECT monitor FROM monitors").fetchone()
            monitor = monitor_pb2.Monitor.FromString(stored)
            monitor.waiting_since.seconds += 3600
            store.execute("UPDATE monitors SET monitor = ?", [monitor.SerializeToString()])
        self.start()
        self.assertEqual(self.scrape()("monitor_unanswered_seconds", monitor="a", model="slow"),
                         0.001)

    def test_calls_are_counted_by_transport_and_code(self):
        self.client("GET /v1/models/none")
        self.client("GET /v1/models/none")
        self.api.GetModel(name="models/pump")
        metric = self.scrape()
        for transport, code, count in [("http", "NOT_FOUND", 2), ("http", "OK", 0),
                                       ("grpc", "OK", 1)]:
            self.assertEqual(
                metric("calls_total", method="GetModel", transport=transport, code=code), count)
        self.assertEqual(metric("call_duration_seconds_count", method="GetModel"), 3)
        self.assertEqual((metric("workers"), metric("store_up")), (3, 1))
        self.assertGreater(metric("cache_bytes", cache="models"), 0)
        self.assertEqual(metric("build_info", version=self.api.GetServerStatus().version), 1)


class LogTest(HttpTest):
    def check_log(self, log_format, parse):
        daemon = self.serve("--log-format", log_format)
        api = self.connect(daemon.address)
        api.add_pump()
        for name in NAMES:
            api.CreateMonitor(monitor_id=name, settings=PUMP_SETTINGS)
        api.ListMonitors()
        api.AppendObservations(name=f"monitors/{NAMES[0]}",
                               observations=[{"window_text": "1", "observed": "ok"}])
        self.assert_refused("MONITOR_NOT_FOUND", api.GetMonitor, name="monitors/a\nlevel=error\x1b")
        job = api.SubmitJob(model="models/pump", question=PUMP_SETTINGS["question"]).job.name
        self.assertEqual(daemon.stop(), 0)
        self.assertNotIn("\x1b", daemon.log())
        lines = [parse(line) for line in daemon.log().splitlines()]
        self.assertEqual({line["level"] for line in lines}, {"info"})
        self.assertEqual([line["name"] for line in lines if line.get("method") == "CreateMonitor"],
                         NAMES)
        self.assertIn(job.removeprefix("jobs/"), [line.get("job") for line in lines])
        self.assertEqual({line["method"] for line in lines if "method" in line},
                         {"CreateModel", "CreateMonitor", "GetMonitor", "SubmitJob"})

    def test_json(self):
        self.check_log("json", json.loads)

    def test_logfmt(self):
        self.check_log("text", lambda line: dict(word.split("=", 1) for word in shlex.split(line)))

    def test_a_log_that_nobody_reads_holds_up_neither_calls_nor_the_exit(self):
        process = self.enterContext(subprocess.Popen(
            [DAEMON, "--listen", "127.0.0.1:0", "--http", "127.0.0.1:0", "--store", ":memory:",
             "--log-level", "debug"], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True,
            env=clean_environment(), pipesize=4096))
        self.addCleanup(process.kill)
        process.stdout.readline()
        http = Http(process.stdout.readline().split()[-1], self.addCleanup)
        connection = http.send(b"")
        for _ in range(50):
            connection.sendall(b"GET /v1/status HTTP/1.1\r\n\r\n" * 100)
            received = b""
            while received.count(b'"storeAvailable"') < 100:
                received += connection.recv(1 << 20) or self.fail("the connection has ended")
        self.assertRegex(http("GET /metrics").body, rb"\nwhenabouts_log_lines_dropped_total [1-9]")
        process.terminate()
        self.assertEqual(process.wait(PATIENCE), 0)


if __name__ == "__main__":
    unittest.main()
