"""TLS on both ports, client certificates, and the renewal of their files."""
import os
import shutil
import socket
import ssl
import subprocess
import unittest

import grpc

from access_test import READER, TOKENS, grpc_reason
from harness import DAEMON, PATIENCE, PUMP_SETTINGS, clean_environment, wait_until
from http_client import ROUTES, HttpTest, events

SIGNED = ["-CA", "ca.crt", "-CAkey", "ca.key", "-addext", "subjectAltName=IP:127.0.0.1",
          "-addext", "basicConstraints=CA:FALSE"]


class CertifiedTest(HttpTest):
    def setUp(self):
        self.files = self.folder()
        self.certify("ca")
        self.certify("stranger")
        for name in ["server", "client"]:
            self.certify(name, *SIGNED)
        self.flags = ["--tls-cert", self.files / "server.crt",
                      "--tls-key", self.files / "server.key"]

    def certify(self, name, *arguments):
        subprocess.run(["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt",
                        "ec_paramgen_curve:P-256", "-nodes", "-subj", f"/CN={name}", "-keyout",
                        f"{name}.key", "-out", f"{name}.crt", *arguments],
                       cwd=self.files, check=True, capture_output=True)

    def clients(self, daemon, name=None, token=None):
        context = ssl.create_default_context(cafile=self.files / "ca.crt")
        own = [self.files / f"{name}.key", self.files / f"{name}.crt"] if name else []
        if own:
            context.load_cert_chain(*reversed(own))
        credentials = grpc.ssl_channel_credentials(
            *[path.read_bytes() for path in [self.files / "ca.crt", *own]])
        return (self.connect(daemon.address, credentials=credentials, token=token),
                self.http(daemon, tls=context, token=token))

    def run_daemon(self, *arguments):
        return subprocess.run([DAEMON, *arguments], env=clean_environment(), cwd=self.files,
                              capture_output=True, text=True, timeout=PATIENCE)


class TlsTest(CertifiedTest):
    def test_both_ports_speak_only_tls(self):
        daemon = self.serve(*self.flags)
        self.assertRegex(daemon.url, "^https://")
        api, http = self.clients(daemon)
        http.add_pump()
        api.CreateMonitor(monitor_id="a", settings=PUMP_SETTINGS)
        self.assertTrue(next(events(http.open("GET /v1/monitors/a/watch")))[1]["caughtUp"])
        self.assertEqual(http("POST /v1/jobs/j/cancel", "{" + " " * (1 << 20) + "}").status, 404)
        self.assertEqual(grpc_reason(self.connect(daemon.address), "ListModels"), "UNAVAILABLE")
        with self.assertRaises(OSError):
            self.http(daemon)("GET /healthz")

    def test_calls_need_a_certificate_of_the_client_ca_but_probes_do_not(self):
        flags = [*self.flags, "--tls-client-ca", self.files / "ca.crt"]
        daemon = self.serve(*flags)
        api, http = self.clients(daemon, "client")
        http.add_pump()
        self.assertEqual(len(api.ListModels().models), 1)

        api, http = self.clients(daemon)
        for method, route in ROUTES.items():
            self.assertEqual(grpc_reason(api, method), "CERTIFICATE_REQUIRED")
            self.assertEqual(http(route).refusal, (401, "CERTIFICATE_REQUIRED"))
        self.assertEqual(http("GET /metrics").status, 401)
        self.assertEqual(http("GET /readyz").status, 200)
        health = self.run_daemon("health", "--listen", daemon.address, *flags)
        self.assertEqual(health.returncode, 0, health.stderr)

        api, http = self.clients(daemon, "stranger")
        self.assertEqual(grpc_reason(api, "ListModels"), "UNAVAILABLE")
        with self.assertRaises(OSError):
            http("GET /v1/models")

    def test_a_certificate_does_not_replace_a_token(self):
        (self.files / "tokens").write_text(TOKENS)
        daemon = self.serve(*self.flags, "--tls-client-ca", self.files / "ca.crt",
                            "--tokens", self.files / "tokens")
        for name, token, reason in [("client", None, "INVALID_TOKEN"), ("client", READER, None),
                                    (None, READER, "CERTIFICATE_REQUIRED")]:
            api, http = self.clients(daemon, name, token)
            self.assertEqual(grpc_reason(api, "ListModels"), reason)
            self.assertEqual(http("GET /v1/models").refusal[1], reason)

    def test_the_wrong_files_are_named(self):
        (self.files / "empty").touch()
        for flag, file, message in [("--tls-key", "client.key", "is not the key of"),
                                    ("--tls-key", "server.crt", "holds no private key"),
                                    ("--tls-cert", "server.key", "holds no certificate"),
                                    ("--tls-client-ca", "ca.key", "holds no certificate"),
                                    ("--tls-client-ca", "empty", "is an empty file")]:
            ended = self.run_daemon("--listen", "127.0.0.1:0", "--http", "off", *self.flags,
                                    flag, file)
            self.assertEqual(ended.returncode, 1)
            self.assertIn(f"{flag} {message}", ended.stderr)


class RenewalTest(CertifiedTest):
    def setUp(self):
        super().setUp()
        self.certify("renewed", *SIGNED)

    def names_shown(self, daemon):
        """The name in the certificate that each port shows to a new connection."""
        context = ssl.create_default_context(cafile=self.files / "ca.crt")
        context.set_alpn_protocols(["h2"])
        names = []
        for address in [daemon.address, daemon.url]:
            port = int(address.rpartition(":")[2])
            with context.wrap_socket(socket.create_connection(("127.0.0.1", port), PATIENCE),
                                     server_hostname="127.0.0.1") as connection:
                names.append(connection.getpeercert()["subject"][0][0][1])
        return names

    def test_a_turned_link_brings_new_files_and_open_streams_go_on(self):
        # As Kubernetes mounts a secret.
        for version, name, authority in [("1", "server", "ca"), ("2", "renewed", "stranger")]:
            (self.files / version).mkdir()
            for source, target in [(f"{name}.crt", "tls.crt"), (f"{name}.key", "tls.key"),
                                   (f"{authority}.crt", "ca.crt")]:
                shutil.copy(self.files / source, self.files / version / target)
        live = self.files / "live"
        live.symlink_to("1")
        daemon = self.serve("--tls-cert", live / "tls.crt", "--tls-key", live / "tls.key",
                            "--tls-client-ca", live / "ca.crt")
        self.assertEqual(self.names_shown(daemon), ["server", "server"])
        api, http = self.clients(daemon, "client")
        call, stream = api.WatchMonitors(), events(http.open("GET /v1/monitors:watch"))
        self.assertTrue(next(call).caught_up and next(stream)[1]["caughtUp"])

        (self.files / "next").symlink_to("2")
        (self.files / "next").replace(live)
        wait_until(lambda: self.names_shown(daemon) == ["renewed", "renewed"], "both are renewed")
        api, http = self.clients(daemon, "client")
        self.assertEqual(grpc_reason(api, "ListModels"), "UNAVAILABLE")
        with self.assertRaises(OSError):
            http("GET /v1/models")
        api, http = self.clients(daemon, "stranger")
        http.add_pump()
        api.CreateMonitor(monitor_id="a", settings=PUMP_SETTINGS)
        self.assertEqual(next(call).monitors[0].name, "monitors/a")
        self.assertEqual(next(stream)[1]["monitors"][0]["name"], "monitors/a")
        self.assertEqual(daemon.stop(), 0)
        self.assertEqual(daemon.log().count("TLS files reloaded"), 1)

    def test_the_old_files_stay_until_the_new_ones_work(self):
        daemon = self.serve(*self.flags)
        chain = (self.files / "renewed.crt").read_text() + (self.files / "ca.crt").read_text()
        for file, text, warning in [
                ("server.crt", chain[:-100], "--tls-cert is damaged or cut short at certificate 2"),
                ("server.crt", chain, "--tls-key is not the key of"),
                ("server.key", "", "--tls-key is an empty file")]:
            (self.files / file).write_text(text)
            line = f'level=warning msg="the old TLS files stay" error="{warning}'
            wait_until(lambda: line in daemon.log(), warning)
            self.assertEqual(self.names_shown(daemon), ["server", "server"])
        shutil.copy(self.files / "renewed.key", self.files / "server.key")
        wait_until(lambda: self.names_shown(daemon) == ["renewed", "renewed"], "both are renewed")

    def test_a_key_may_come_through_a_pipe(self):
        pipe = self.files / "pipe"
        os.mkfifo(pipe)
        writer = self.enterContext(subprocess.Popen(["cp", self.files / "server.key", pipe]))
        self.addCleanup(writer.kill)
        daemon = self.serve("--tls-cert", self.files / "server.crt", "--tls-key", pipe)
        self.assertEqual(self.names_shown(daemon), ["server", "server"])
        self.assertEqual(daemon.stop(), 0)


if __name__ == "__main__":
    unittest.main()
