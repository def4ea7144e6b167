"""Starts real servers on loopback, and talks to them through generated stubs."""
import base64
import os
import pathlib
import resource
import signal
import subprocess
import sys
import tempfile
import time
import unittest

import grpc
from google.protobuf import json_format

ROOT = pathlib.Path(__file__).resolve().parents[2]
BUILD = pathlib.Path(os.environ.get("WHENABOUTS_BUILD", ROOT / "build"))
sys.path.insert(0, str(BUILD / "python"))

from whenabouts.v1 import service_pb2, service_pb2_grpc  # noqa: E402

COMMAND = BUILD / "bin/whenabouts"
DAEMON = BUILD / "bin/whenaboutsd"
# No test waits this long unless it is about to fail.
PATIENCE = 120
METHODS = service_pb2.DESCRIPTOR.services_by_name["WhenaboutsService"].methods_by_name

PUMP_PROPERTY = 'P=? [F<=6 "failed"]'
PUMP_SETTINGS = {"model": "models/pump", "question": {"property": PUMP_PROPERTY}}
# The extremes for examples/pump.csv, from Taylor series in 50 digits.
PUMP_MAX = 0.053708996244948833
PUMP_MIN = 0.020876368918488236


def clean_environment(**extra):
    """Without the user's own settings for the programs."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith("WHENABOUTS")}
    return {**kept, **extra}


def file_of(name, contents):
    """A File, in the form that request() takes."""
    data = contents.encode() if isinstance(contents, str) else contents
    return {"name": name, "contents": base64.b64encode(data).decode()}


def example(name):
    return file_of(name, (ROOT / "examples" / name).read_bytes())


def definition(name):
    return {"source": {"files": [example(name)]}}


def endless():
    """The fields of an analysis that only a stop ends: the published method cannot close it."""
    return {"definition": definition("philosophers.prism"),
            "evidence": {"log": example("philosophers.csv")},
            "question": {"property": 'P=? [F<=1 "stuck"]', "method": "METHOD_IMDP",
                         "time_limit_seconds": 600}}


def bulky_fleet():
    """The fields of an import whose monitors take more than a socket's buffers to watch."""
    log = "asset,time,observed\n" + "".join(
        f"p{number},1,ok{' ' * 15_000}& ok\n" for number in range(600))
    return {"log": file_of("a.csv", log), "settings": PUMP_SETTINGS}


def limit_files(soft, hard):
    """A function that sets the limits on open files, for a preexec_fn."""
    return lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (soft, hard))


def request(method, **fields):
    """The method's request, from fields in the form of its JSON."""
    return json_format.ParseDict(fields, METHODS[method].input_type._concrete_class())


def reason_of(error):
    """The reason in a grpc.RpcError's ErrorInfo, or None."""
    details = dict(error.trailing_metadata() or ()).get("grpc-status-details-bin", b"")
    _, found, info = details.partition(b"google.rpc.ErrorInfo")
    # After the tag and length of Any.value come those of ErrorInfo.reason.
    return info[4:4 + info[3]].decode() if found else None


def wait_until(condition, what):
    """Returns the first true value of condition()."""
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise AssertionError(f"gave up waiting until {what}")
        time.sleep(0.02)
    return value


class Api:
    """api.GetMonitor(name="monitors/a") makes that call. A stream comes as gRPC's iterator."""

    def __init__(self, address, token=None, credentials=None, options=()):
        options = [("grpc.enable_http_proxy", 0), ("grpc.use_local_subchannel_pool", 1),
                   ("grpc.initial_reconnect_backoff_ms", 100),
                   ("grpc.max_reconnect_backoff_ms", 200), *options]
        self.channel = (grpc.secure_channel(address, credentials, options) if credentials
                        else grpc.insecure_channel(address, options))
        self._stub = service_pb2_grpc.WhenaboutsServiceStub(self.channel)
        self._metadata = [("authorization", f"Bearer {token}")] if token else []

    def __getattr__(self, method):
        call = getattr(self._stub, method)
        return lambda timeout=PATIENCE, **fields: call(
            request(method, **fields), timeout=timeout, metadata=self._metadata)

    def add_pump(self):
        return self.CreateModel(model_id="pump", definition=definition("pump.prism"))


class Daemon:
    """A running whenaboutsd. Its ports are free ones, and its store is in memory, unless given."""

    def __init__(self, *flags, environment=None, **popen_options):
        flags = [str(flag) for flag in flags]
        environment = environment or {}
        chosen = {}
        for flag, default in [("--listen", "127.0.0.1:0"), ("--http", "127.0.0.1:0"),
                              ("--store", ":memory:"), ("--drain-time", "0")]:
            variable = "WHENABOUTSD_" + flag[2:].upper().replace("-", "_")
            if flag not in flags and variable not in environment:
                flags += [flag, default]
            chosen[flag] = flags[flags.index(flag) + 1] if flag in flags else environment[variable]
        self._log = tempfile.NamedTemporaryFile("a")
        self.process = subprocess.Popen(
            [DAEMON, *flags], stdout=subprocess.PIPE, stderr=self._log, text=True,
            env=clean_environment(**environment), **popen_options)
        self.address = self._read_last_word()
        self.url = None if chosen["--http"] == "off" else self._read_last_word().rstrip("/")

    def _read_last_word(self):
        line = self.process.stdout.readline()
        if not line:
            raise AssertionError(f"whenaboutsd ended with {self.process.wait()}:\n{self.log()}")
        return line.split()[-1]

    def log(self):
        return pathlib.Path(self._log.name).read_text(errors="replace")

    def stop(self, how=signal.SIGTERM):
        """Returns the exit status."""
        self.process.send_signal(how)
        return self.process.wait(PATIENCE)

    def close(self):
        """Fails unless a server that is still running stops cleanly."""
        try:
            if self.process.returncode is None and (status := self.stop()) != 0:
                raise AssertionError(f"whenaboutsd ended with {status}:\n{self.log()[-4000:]}")
        finally:
            self.process.kill()
            self.process.stdout.close()
            self._log.close()


class SystemTest(unittest.TestCase):
    """Cleans up what its helpers make."""

    def folder(self):
        return pathlib.Path(self.enterContext(tempfile.TemporaryDirectory()))

    def serve(self, *flags, **options):
        daemon = Daemon(*flags, **options)
        self.addCleanup(daemon.close)
        return daemon

    def connect(self, address, **options):
        api = Api(address, **options)
        self.addCleanup(api.channel.close)
        return api

    def assert_refused(self, reason, call, **fields):
        """Returns the error's message."""
        with self.assertRaises(grpc.RpcError) as caught:
            answer = call(**fields)
            if isinstance(answer, grpc.Call):
                list(answer)
        self.assertEqual(reason_of(caught.exception), reason, caught.exception)
        return caught.exception.details()
