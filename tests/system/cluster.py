"""Replicas on one PostgreSQL, behind HAProxy with the shipped configuration, all on loopback."""
import contextlib
import os
import re
import shutil
import signal
import socket
import socketserver
import struct
import subprocess
import threading
import urllib.request

from harness import PATIENCE, ROOT, SystemTest, clean_environment, wait_until
from postgres import Postgres, reserved_port

HAPROXY = shutil.which("haproxy", path=f"{os.environ['PATH']}:/usr/sbin")
# As in a container network, the replicas have the same ports and an address each.
HOSTS = ["127.0.0.2", "127.0.0.3", "127.0.0.4"]
TOKEN = "a-token-for-the-cluster-test"


def fetch(url, body=None, headers=(), context=None):
    request = urllib.request.Request(url, body, {
        "Authorization": f"Bearer {TOKEN}", "Content-Type": "application/json", **dict(headers)})
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}),
                                         urllib.request.HTTPSHandler(context=context))
    with opener.open(request, timeout=PATIENCE) as response:
        return response.read().decode()


def has_logged(replica, name, verb):
    """Whether a replica has said that its work on a job or a monitor has, say, "ended"."""
    kind, _, id = name.partition("/")
    phrase = f"{'job' if kind == 'jobs' else 'refresh'} {verb}"
    return any(phrase in line and id in line for line in replica.log().splitlines())


def has_begun(replica, name):
    # On a crowded machine, even the first to begin may have had to take the work over.
    return has_logged(replica, name, "started") or has_logged(replica, name, "taken over")


def freeze_at_work(replica, *names):
    """False, and the replica goes on, if the work on one of these had ended by then."""
    replica.process.send_signal(signal.SIGSTOP)
    os.waitid(os.P_PID, replica.process.pid, os.WSTOPPED)
    if not any(has_logged(replica, name, "ended") for name in names):
        return True
    replica.process.send_signal(signal.SIGCONT)
    return False


class NameLookup(socketserver.BaseRequestHandler):
    """Answers a DNS query for any name's IPv4 addresses with the server's `hosts`."""

    def handle(self):
        query, reply = self.request
        question = query[12:query.index(0, 12) + 5]
        hosts = list(self.server.hosts) if question.endswith(b"\0\1\0\1") else []
        records = [struct.pack("!HHHIH", 0xC00C, 1, 1, 1, 4) + socket.inet_aton(host)
                   for host in hosts]
        header = query[:2] + struct.pack("!5H", 0x8180, 1, len(records), 0, 0)
        reply.sendto(header + question + b"".join(records), self.client_address)


class ClusterTest(SystemTest):
    """Begins with a database and no replica."""

    def setUp(self):
        self.database = self.enterContext(Postgres())
        self.replicas = {}
        self._grpc_port, self._http_port = (self.enterContext(reserved_port()) for _ in range(2))
        self._files = self.folder()
        self._proxy_log = self._files / "proxy.log"
        (self._files / "tokens").write_text(f"read-write {TOKEN}\n")

    def add_replica(self):
        host = HOSTS[len(self.replicas)]
        self.replicas[host] = self.serve(
            "--listen", f"{host}:{self._grpc_port}", "--http", self.http_address(host),
            "--store", self.database.uri, "--tokens", self._files / "tokens", "--workers", 1,
            "--lease-time", "2s", "--log-level", "debug")
        return self.replicas[host]

    def http_address(self, host):
        return f"{host}:{self._http_port}"

    def api_of(self, replica):
        return self.connect(replica.address, token=TOKEN)

    def metric(self, host, pattern):
        """The sum of a replica's series that match."""
        text = fetch(f"http://{self.http_address(host)}/metrics")
        return sum(float(value) for value in re.findall(rf"^{pattern}\S* (\S+)$", text, re.M))

    def start_proxy(self, **environment):
        """Returns its gRPC and HTTP addresses, once it has found the replicas."""
        names = self.enterContext(socketserver.UDPServer(("127.0.0.1", 0), NameLookup))
        names.hosts = self.replicas
        threading.Thread(target=names.serve_forever, args=[0.05]).start()
        self.addCleanup(names.shutdown)
        with contextlib.ExitStack() as stack:
            grpc, http = (stack.enter_context(socket.create_server(("127.0.0.1", 0)))
                          for _ in range(2))
            log = stack.enter_context(self._proxy_log.open("w"))
            self._proxy = subprocess.Popen(
                [HAPROXY, "-db", "-f", ROOT / "deploy/haproxy/haproxy.cfg"], stdout=log, stderr=log,
                pass_fds=[grpc.fileno(), http.fileno()], env=clean_environment(
                    WHENABOUTS_REPLICAS="replicas.test",
                    WHENABOUTS_NAMESERVER="%s:%d" % names.server_address,
                    WHENABOUTS_REPLICA_GRPC_PORT=str(self._grpc_port),
                    WHENABOUTS_REPLICA_HTTP_PORT=str(self._http_port),
                    WHENABOUTS_PROXY_GRPC=f"fd@{grpc.fileno()}",
                    WHENABOUTS_PROXY_HTTP=f"fd@{http.fileno()}", **environment))
            self.addCleanup(self._proxy.wait)
            self.addCleanup(self._proxy.kill)
            self.await_ready(len(self.replicas))
            return ["%s:%d" % each.getsockname() for each in (grpc, http)]

    def await_ready(self, count):
        """Waits until the proxy takes so many replicas to be ready."""
        def is_so():
            log = self._proxy_log.read_text()
            self.assertIsNone(self._proxy.poll(), log)
            states = dict(re.findall(r"Server (\w+_ready/\w+) (?:\S+ )?is (UP|DOWN)", log))
            return list(states.values()).count("UP") == 2 * count
        try:
            wait_until(is_so, f"the proxy has {count} ready replicas")
        except AssertionError as error:
            error.add_note(self._proxy_log.read_text()[-8000:])
            raise
