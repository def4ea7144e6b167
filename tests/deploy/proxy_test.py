"""HAProxy's TLS, its HTTP side and changes of membership. cluster_test.py has the failures."""
import json
import ssl

import grpc

from checks import check_pump_maximum, run
from cluster import HOSTS, TOKEN, ClusterTest, fetch
from harness import PUMP_PROPERTY, example, wait_until


class Proxy(ClusterTest):
    def test_tls_ends_at_the_proxy(self):
        folder = self.folder()
        run("openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256",
            "-nodes", "-subj", "/CN=proxy", "-addext", "subjectAltName=IP:127.0.0.1",
            "-keyout", "key", "-out", "certificate", cwd=folder)
        certificate = (folder / "certificate").read_text()
        (folder / "both").write_text(certificate + (folder / "key").read_text())
        self.add_replica()
        grpc_address, http_address = self.start_proxy(WHENABOUTS_PROXY_CERT=str(folder / "both"))

        credentials = grpc.ssl_channel_credentials(certificate.encode())
        self.assert_refused("INVALID_TOKEN",
                            self.connect(grpc_address, credentials=credentials).ListModels)
        self.connect(grpc_address, token=TOKEN, credentials=credentials).add_pump()
        # As the dashboard would ask.
        body = {"model": "models/pump", "evidence": {"log": example("pump.csv")},
                "question": {"property": PUMP_PROPERTY}}
        events = fetch(f"https://{http_address}/v1/analyze", json.dumps(body).encode(),
                       {"Origin": f"https://{http_address}"},
                       ssl.create_default_context(cadata=certificate))
        updates = [line for line in events.splitlines() if line.startswith('data: {"')]
        bounds = json.loads(updates[-1].removeprefix("data: "))["update"]["max"]
        check_pump_maximum(bounds["lower"], bounds["upper"])

    def test_a_new_replica_takes_some_models_and_moves_no_others(self):
        self.add_replica()
        self.add_replica()
        address = self.start_proxy()[1]

        def calls():
            return {host: self.metric(host, r'whenabouts_calls_total\S*"ListModels"')
                    for host in self.replicas}

        def home_of(model):
            before = calls()
            fetch(f"http://{address}/v1/models", headers={"x-whenabouts-model": model})
            [host] = wait_until(lambda: [host for host, count in calls().items()
                                         if count > before[host]], "the call is counted")
            return host
        before = {model: home_of(model) for model in (f"models/pump-{n}" for n in range(30))}
        self.assertEqual(set(before.values()), set(HOSTS[:2]))
        self.add_replica()
        self.await_ready(3)
        moved = {home for model in before if (home := home_of(model)) != before[model]}
        self.assertEqual(moved, {HOSTS[2]})
