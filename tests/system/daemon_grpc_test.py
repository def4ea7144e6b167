"""The gRPC port: its limits, and clients that stop half-way."""
import contextlib
import re
import socket
import threading
import unittest

import grpc

from harness import DAEMON, PATIENCE, SystemTest, bulky_fleet, limit_files, wait_until
from http2_client import Http2, message

SERVICE = "/whenabouts.v1.WhenaboutsService"


def is_served(api):
    with contextlib.suppress(grpc.RpcError):
        return api.GetServerStatus()
    return None


class LimitTest(SystemTest):
    def refusal(self, daemon, size, **options):
        """The error for a request of so many bytes."""
        with self.assertRaises(grpc.RpcError) as caught:
            self.connect(daemon.address).channel.unary_unary(f"{SERVICE}/CreateModel")(
                bytes(size), timeout=PATIENCE, **options)
        return caught.exception

    def logged_code(self, daemon, method):
        return wait_until(lambda: re.search(rf"method={method} .* code=(\w+) ", daemon.log()),
                          f"{method} has ended")[1]

    def test_the_log_tells_why_a_request_is_missing(self):
        daemon = self.serve("--max-request-size", "1KiB", "--log-level", "debug")
        self.assertEqual(self.refusal(daemon, 1025).code(), grpc.StatusCode.RESOURCE_EXHAUSTED)
        self.assertEqual(self.logged_code(daemon, "CreateModel"), "RESOURCE_EXHAUSTED")
        client = Http2(daemon.address, self.addCleanup)
        client.call("ListModels", end=True)
        self.assertEqual(self.logged_code(daemon, "ListModels"), "INVALID_ARGUMENT")
        for method, start in [("GetModel", b""), ("SubmitJob", message(b"half", 8))]:
            stream = client.call(method, start)
            wait_until(lambda: f"method={method}" in daemon.log(), "the call has begun")
            client.cancel(stream)
            self.assertEqual(self.logged_code(daemon, method), "CANCELLED")

    def test_a_request_that_never_arrives_is_given_up(self):
        channel = self.connect(self.serve("--client-timeout", "300ms").address).channel
        ended = threading.Event()
        self.addCleanup(ended.set)
        call = channel.stream_stream(f"{SERVICE}/Analyze")(iter(ended.wait, True), timeout=PATIENCE)
        self.assertEqual(call.code(), grpc.StatusCode.DEADLINE_EXCEEDED)
        self.assertIn("did not arrive within 300ms", call.details())

    def test_a_compressed_request_is_not_unpacked(self):
        daemon = self.serve("--max-request-size", "64KiB")
        for compression in [grpc.Compression.Gzip, grpc.Compression.Deflate]:
            error = self.refusal(daemon, 1 << 20, compression=compression)
            self.assertEqual(error.code(), grpc.StatusCode.UNIMPLEMENTED, error)

    def test_a_request_that_outgrows_the_buffers_is_reset_before_its_end(self):
        daemon = self.serve("--max-request-size", "1MiB", "--max-memory", "64MiB")
        error = self.refusal(daemon, 400 << 20)
        self.assertEqual(error.code(), grpc.StatusCode.RESOURCE_EXHAUSTED, error)
        self.assertIn("RST_STREAM", error.details())
        self.assertTrue(is_served(self.connect(daemon.address)))

    def test_calls_without_a_request_count_as_open(self):
        daemon = self.serve("--max-watchers", "1", "--max-analyses", "1", "--max-calls", "1",
                            "--client-timeout", "1h")
        clients = [Http2(daemon.address, self.addCleanup) for _ in range(2)]
        for client in clients * 514:
            client.call("ListModels")
        self.assertEqual(self.logged_code(daemon, "ListModels"), "RESOURCE_EXHAUSTED")
        api = self.connect(daemon.address)
        self.assertIn("1027 open calls", self.assert_refused("BUSY", api.GetServerStatus))
        clients[0].socket.close()
        wait_until(lambda: is_served(api), "there is room again")

    @unittest.skipIf(b"__ubsan" in DAEMON.read_bytes(), "UBSan itself needs a free descriptor")
    def test_running_out_of_files_is_survived(self):
        daemon = self.serve(preexec_fn=limit_files(64, 64))
        place = ("127.0.0.1", int(daemon.address.rpartition(":")[2]))
        with contextlib.ExitStack() as held:
            for _ in range(80):
                held.enter_context(socket.create_connection(place, PATIENCE))
            wait_until(lambda: "Too many open files" in daemon.log(), "the files have run out")
        api = self.connect(daemon.address)
        wait_until(lambda: is_served(api), "it serves again")


class StopTest(SystemTest):
    def test_a_stuck_reader_does_not_hold_up_the_exit(self):
        daemon = self.serve()
        api = self.connect(daemon.address)
        api.add_pump()
        api.ImportMonitors(**bulky_fleet())
        stuck = Http2(daemon.address, self.addCleanup)
        stuck.call("WatchMonitors", message(b""), end=True)
        received = b""
        while b"monitors/p" not in received:
            received += stuck.socket.recv(1 << 12) or self.fail("the connection has ended")
        self.assertEqual(daemon.stop(), 0)
        self.assertRegex(daemon.log(), r'(?s)msg="gRPC connections cut off".*msg=stopped\n')


if __name__ == "__main__":
    unittest.main()
