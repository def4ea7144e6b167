"""whenaboutsd as a program: its flags, its start and stop, and its subcommands."""
import re
import signal
import socket
import subprocess
import unittest

import promise
from harness import DAEMON, PATIENCE, PUMP_SETTINGS, ROOT, clean_environment, endless, example
from harness import wait_until
from http_client import HttpTest, events
from postgres import Postgres

FREE_PORTS = ["--listen", "127.0.0.1:0", "--http", "127.0.0.1:0"]


class ProgramTest(HttpTest):
    def setUp(self):
        self.home = self.folder()

    def run_daemon(self, *arguments, **environment):
        return subprocess.run([DAEMON, *arguments], env=clean_environment(**environment),
                              cwd=self.home, capture_output=True, text=True, timeout=PATIENCE)

    def assert_fails(self, status, message, *arguments, **environment):
        before = sorted(self.home.iterdir())
        ended = self.run_daemon(*arguments, **environment)
        self.assertEqual((ended.returncode, ended.stdout), (status, ""), ended.stderr)
        self.assertIn(message, ended.stderr)
        self.assertNotIn("sesame", ended.stderr)
        self.assertEqual(sorted(self.home.iterdir()), before)

    def dead_address(self):
        """A port that is ours, and that refuses connections."""
        held = self.enterContext(socket.socket())
        held.bind(("127.0.0.1", 0))
        return f"127.0.0.1:{held.getsockname()[1]}"

    def health(self, daemon):
        return self.run_daemon("health", WHENABOUTSD_LISTEN=daemon.address).returncode


class FlagTest(ProgramTest):
    def test_the_environment_sets_them_and_the_command_line_wins(self):
        daemon = self.serve("--workers", "3", environment={
            "WHENABOUTSD_WORKERS": "5", "WHENABOUTSD_MAX_MEMORY": "1.5GiB",
            "WHENABOUTSD_ALLOWED_HOST": "a.example, b.example", "WHENABOUTSD_JOB_RETENTION": "7d",
            "WHENABOUTSD_STORE": f"{self.home}/kept.db\n", "WHENABOUTSD_TOKENS": ""})
        status = self.http(daemon)("GET /v1/status", None, {"Host": "b.example"}).json
        self.assertEqual((status["workers"], status["memoryLimitBytes"]), (3, str(3 << 29)))
        self.assertTrue((self.home / "kept.db").exists())
        api = self.connect(daemon.address)
        job = api.CancelJob(name=api.SubmitJob(**endless()).job.name).job
        self.assertEqual(job.expire_time.seconds - job.end_time.seconds, 7 * 86_400)

    def test_each_is_documented_and_has_a_variable(self):
        flags = re.findall(r"^  (--[a-z-]+)", self.run_daemon("--help").stdout, re.MULTILINE)
        flags.remove("--version")
        self.assertIn("--max-request-size", flags)
        manual = (ROOT / "docs/server.md").read_text()
        for flag in flags:
            self.assertIn(f"`{flag}", manual)
            if flag not in ["--tokens", "--tls-cert", "--tls-key", "--tls-client-ca"]:
                variable = "WHENABOUTSD_" + flag[2:].upper().replace("-", "_")
                free = {"WHENABOUTSD_LISTEN": "127.0.0.1:0", "WHENABOUTSD_HTTP": "off"}
                self.assert_fails(2, variable, **{**free, variable: "what://"})

    def test_mistakes_name_the_flag_and_the_rule(self):
        for flag, value, message in [
                ("--listen", "7410", "HOST:PORT"), ("--http", "127.0.0.1:65536", "HOST:PORT"),
                ("--listen", "::1:7410", "HOST:PORT"), ("--max-jobs", "0", "from 1 to"),
                ("--drain-time", "-1", "from 0 to"), ("--max-time", "inf", "to 3650d"),
                ("--max-time", "soon", "a duration"), ("--max-memory", "lots", "a size"),
                ("--max-request-size", "2GiB", "at most 1GiB"),
                ("--log-format", "xml", "text|json"),
                ("--allowed-host", "https://a.example", "without scheme"),
                ("--tokens", "", "--tokens"), ("--tls-key", "key.pem", "need each other"),
                ("--tls-client-ca", "ca.pem", "needs --tls-cert"),
                ("--cache-size", "1", "expected")]:
            with self.subTest(flag=flag, value=value):
                self.assert_fails(2, message, *FREE_PORTS, flag, value)
                self.assert_fails(2, flag, *FREE_PORTS, flag, value)

    def test_a_stores_password_is_never_shown(self):
        uri = f"postgresql://user:sesame@{self.dead_address()}/db"
        self.assertNotIn("sesame", self.run_daemon("--help", WHENABOUTSD_STORE=uri).stdout)
        self.assert_fails(1, "cannot open the store", *FREE_PORTS, "--store", uri)
        self.assert_fails(2, "not expected", *FREE_PORTS, f"--stor={uri}")
        for mistyped in [uri.replace("//", "/"), uri.replace("sql", "sq"), "password=sesame"]:
            self.assert_fails(2, "--store", *FREE_PORTS, "--store", mistyped)
        self.assert_fails(2, "%2F", *FREE_PORTS, "--store", uri.replace("user:sesame", ":sesame/x"))

    def test_other_machines_are_let_in_only_on_purpose(self):
        for flag in ["--listen", "--http"]:
            self.assert_fails(2, "--allow-unauthenticated", *FREE_PORTS, flag, "0.0.0.0:0",
                              WHENABOUTSD_ALLOW_UNAUTHENTICATED="false")
        (self.home / "tokens").write_text("read-only 0123456789abcdef\n")
        for flags, warning in [(["--tokens", self.home / "tokens"], "tokens travel without TLS"),
                               (["--allow-unauthenticated"], "anyone who can reach")]:
            daemon = self.serve("--listen", "0.0.0.0:0", *flags)
            self.assertEqual(self.health(daemon), 0)
            self.assertEqual(daemon.stop(), 0)
            self.assertIn(warning, daemon.log())

    def test_a_port_in_use_is_an_error_that_leaves_no_store(self):
        daemon = self.serve()
        for flag, address in [("--listen", daemon.address), ("--http", daemon.url.split("/")[2])]:
            self.assert_fails(1, f"cannot listen on '{address}'", *FREE_PORTS, flag, address)

    def test_without_http_there_is_one_line(self):
        daemon = self.serve("--http", "off")
        self.assertEqual(self.health(daemon), 0)
        self.assertEqual((daemon.stop(), daemon.process.stdout.read()), (0, ""))


class StopTest(ProgramTest):
    def start_streams(self, drain_time):
        self.daemon = self.serve("--drain-time", drain_time, "--store", self.home / "store.db")
        self.api, self.client = self.connect(self.daemon.address), self.http(self.daemon)
        self.job = self.api.SubmitJob(**endless()).job.name
        self.grpc_analysis = self.api.Analyze(**endless())
        self.grpc_watch = self.api.WatchJob(name=self.job)
        self.http_analysis = events(self.client.open("POST /v1/analyze", endless()))
        self.http_watch = events(self.client.open(f"GET /v1/{self.job}/watch"))
        self.updates = [next(self.grpc_analysis).update]
        next(message for message in self.grpc_watch if message.job.HasField("update"))
        next(data for _, data in self.http_watch if "update" in data["job"])

    def check_last_messages(self):
        """Returns the last update of each watch."""
        promise.check_updates(self.updates + [message.update for message in self.grpc_analysis])
        *_, (_, last), end = self.http_analysis
        self.assertEqual(last["update"]["stopReason"], "STOP_REASON_CANCELLED")
        self.assertEqual(end, ("end", {}))
        *over_http, (_, failure) = self.http_watch
        self.assertEqual(failure["error"]["reason"], "SHUTTING_DOWN")
        over_grpc = []
        self.assert_refused("SHUTTING_DOWN", lambda: over_grpc.extend(self.grpc_watch))
        self.assertEqual(self.daemon.process.wait(PATIENCE), 0)
        return over_http, over_grpc

    def test_sigterm_sends_last_messages_on_both_ports(self):
        self.start_streams("100ms")
        self.client.send(b"")
        self.daemon.process.terminate()
        over_http, over_grpc = self.check_last_messages()
        self.assertEqual(over_http[-1][1]["job"]["update"]["stopReason"], "STOP_REASON_SUSPENDED")
        self.assertTrue(over_grpc[-1].job.update.stop_reason)

    def test_a_draining_server_is_not_ready_and_a_second_signal_ends_it(self):
        self.start_streams("1h")
        self.daemon.process.terminate()
        wait_until(lambda: self.client("GET /readyz").status == 503, "it is not ready")
        self.assertEqual(self.client("GET /healthz").status, 200)
        wait_until(lambda: self.health(self.daemon) == 1, "gRPC says so too")
        self.assertEqual(self.client("GET /v1/models").refusal, (503, "SHUTTING_DOWN"))
        self.assert_refused("SHUTTING_DOWN", self.api.ListModels)
        self.assertIsNone(self.daemon.process.poll())
        self.daemon.process.send_signal(signal.SIGINT)
        self.assertTrue(self.check_last_messages()[1][-1].job.update.stop_reason)
        again = self.http(self.serve("--store", self.home / "store.db"))
        again.await_status("runningJobs", 1)

    def test_work_that_ends_in_time_is_not_cut_short(self):
        daemon = self.serve("--drain-time", "1h")
        analysis = endless()
        analysis["question"]["time_limit_seconds"] = 1
        stream = events(self.http(daemon).open("POST /v1/analyze", analysis))
        self.assertEqual(daemon.stop(), 0)
        self.assertEqual(list(stream)[-2][1]["update"]["stopReason"], "STOP_REASON_TIME_LIMIT")


class SubcommandTest(ProgramTest):
    def test_health_fails_without_a_server(self):
        self.assert_fails(1, "no server answers", "health", "--listen", self.dead_address())
        self.assert_fails(1, "the server's port", "health", "--listen", "127.0.0.1:0")

    def test_copy_store_makes_no_source(self):
        uri = f"postgresql://user:sesame@{self.dead_address()}/db"
        self.assert_fails(1, "there is no store at none.db", "copy-store", "none.db", uri)
        self.assert_fails(1, "FROM must be a SQLite file", "copy-store", uri, "none.db")

    def test_a_copied_store_serves_from_postgres_and_readiness_follows_that(self):
        first = self.serve("--store", self.home / "store.db")
        api = self.connect(first.address)
        api.add_pump()
        api.CreateMonitor(monitor_id="a", settings=PUMP_SETTINGS,
                          evidence={"log": example("pump.csv")})
        monitor = api.GetMonitor(name="monitors/a", wait=True)
        self.assertEqual(first.stop(), 0)

        postgres = self.enterContext(Postgres())
        uri = postgres.uri.replace("@", ":sesame@")
        copied = self.run_daemon("copy-store", "store.db", uri)
        self.assertEqual(copied.returncode, 0, copied.stderr)
        self.assertRegex(copied.stdout, r"models: 1\n  monitors: 1\n  observations: 3\n")
        self.assert_fails(1, "not empty", "copy-store", "store.db", uri)

        second = self.serve("--store", uri)
        self.assertEqual(self.connect(second.address).GetMonitor(name="monitors/a"), monitor)
        http = self.http(second)
        for change, ready, health in [(postgres.stop, 503, 1), (postgres.start, 200, 0)]:
            change()
            wait_until(lambda: (http("GET /readyz").status, self.health(second)) == (ready, health),
                       f"readiness is {ready}")
            self.assertEqual(http("GET /healthz").status, 200)
        self.assertNotIn("sesame", copied.stdout + second.log())


if __name__ == "__main__":
    unittest.main()
