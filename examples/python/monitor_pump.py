"""Monitors one pump: adds its inspections one by one, and prints the risk after each."""
import argparse
import decimal
import os
import pathlib
import sys
import time
import uuid
from typing import Callable, TypeVar

import grpc  # type: ignore[import]

from whenabouts.v1 import (evidence_pb2, model_pb2, monitor_pb2, question_pb2, service_pb2,
                           service_pb2_grpc, update_pb2)

MODEL_FILE = pathlib.Path(__file__).resolve().parent.parent / "pump.prism"
# The window in months, and what was seen.
INSPECTIONS = [("3..4", "ok"), ("4..5", "worn"), ("5..6", "worn")]
ATTEMPTS = 20

Result = TypeVar("Result")


def retrying(call: Callable[[], Result]) -> Result:
    """Repeats a call while the server is away. A change needs a request_id for that to be safe."""
    for _ in range(ATTEMPTS - 1):
        try:
            return call()
        except grpc.RpcError as error:
            if error.code() != grpc.StatusCode.UNAVAILABLE:
                raise
            time.sleep(0.5)
    return call()


def percent(bound: float, rounding: str) -> str:
    """Round a lower bound down and an upper bound up, or what is shown is no bound."""
    return f"{decimal.Decimal(bound).quantize(decimal.Decimal('1e-6'), rounding):%}"


class Pump:
    """One monitor on a server."""

    def __init__(self, channel: grpc.Channel, monitor_id: str, token: str) -> None:
        self.stub = service_pb2_grpc.WhenaboutsServiceStub(channel)  # type: ignore[no-untyped-call]
        self.metadata = [("authorization", f"Bearer {token}")] if token else []
        self.monitor_id = monitor_id
        self.name = f"monitors/{monitor_id}"

    def call(self, method: Callable[..., Result], request: object) -> Result:
        return retrying(lambda: method(request, metadata=self.metadata))

    def create_model(self) -> None:
        file = model_pb2.File(name=MODEL_FILE.name, contents=MODEL_FILE.read_bytes())
        request = service_pb2.CreateModelRequest(
            model_id="example-pump",
            definition=model_pb2.ModelDefinition(source=model_pb2.ModelSource(files=[file])),
            # Always the same, so a later run finds its model there and no error.
            request_id="example-pump")
        self.call(self.stub.CreateModel, request)

    def create_monitor(self) -> None:
        question = question_pb2.Question(property='P=? [F<=6 "failed"]', threshold=0.05)
        request = monitor_pb2.CreateMonitorRequest(
            monitor_id=self.monitor_id,
            settings=monitor_pb2.MonitorSettings(model="models/example-pump", question=question),
            request_id=str(uuid.uuid4()))
        self.call(self.stub.CreateMonitor, request)

    def observe(self, window: str, observed: str) -> int:
        """Returns the revision that the observation made."""
        request = monitor_pb2.AppendObservationsRequest(
            name=self.name,
            observations=[evidence_pb2.Observation(window_text=window, observed=observed)],
            request_id=str(uuid.uuid4()))
        response: monitor_pb2.AppendObservationsResponse = self.call(
            self.stub.AppendObservations, request)
        return response.revision

    def watch_until_answered(self, revision: int) -> update_pb2.Update:
        """Returns the final bounds of that revision, or of a later one."""
        not_an_answer = (update_pb2.STOP_REASON_UNSPECIFIED, update_pb2.STOP_REASON_SUPERSEDED,
                         update_pb2.STOP_REASON_SUSPENDED)
        stream = self.stub.WatchMonitors(monitor_pb2.WatchMonitorsRequest(name=self.name),
                                         metadata=self.metadata)
        try:
            for response in stream:
                monitor: monitor_pb2.Monitor
                for monitor in response.monitors:
                    if monitor.failure.code:
                        sys.exit(f"the monitor failed: {monitor.failure.message}")
                    # Bounds of an earlier revision know nothing of the new observation.
                    if (monitor.update_revision >= revision
                            and monitor.update.stop_reason not in not_an_answer):
                        return monitor.update
        finally:
            stream.cancel()
        sys.exit("the watch ended without an answer")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--server", default="127.0.0.1:7410", metavar="HOST:PORT")
    parser.add_argument("--monitor", default="example-pump", metavar="NAME")
    arguments = parser.parse_args()
    with grpc.insecure_channel(arguments.server, [("grpc.enable_http_proxy", 0)]) as channel:
        pump = Pump(channel, arguments.monitor, os.environ.get("WHENABOUTS_TOKEN", ""))
        pump.create_model()
        pump.create_monitor()
        for window, observed in INSPECTIONS:
            revision = pump.observe(window, observed)
            update = retrying(lambda: pump.watch_until_answered(revision))
            print(f"{observed} in {window}: the risk is between",
                  percent(update.min.lower, decimal.ROUND_FLOOR), "and",
                  percent(update.max.upper, decimal.ROUND_CEILING),
                  f"({update_pb2.Verdict.Name(update.verdict)})")


if __name__ == "__main__":
    try:
        main()
    except grpc.RpcError as failure:
        sys.exit(f"{failure.code().name}: {failure.details()}")
