"""Clients that keep going through a cluster's faults, as the API tells them to."""
import itertools
import threading
import time

import grpc

from harness import PATIENCE, PUMP_PROPERTY, example


def is_passing(error):
    """Whether to try again. When a replica dies in mid-answer, the proxy just ends the stream."""
    return (error.code() == grpc.StatusCode.UNAVAILABLE
            or error.details() == "Stream removed" or "RST_STREAM" in error.details())


def retried(call, **fields):
    deadline = time.monotonic() + PATIENCE
    while True:
        try:
            return call(**fields)
        except grpc.RpcError as error:
            if not is_passing(error) or time.monotonic() > deadline:
                raise
        time.sleep(0.05)


class Client(threading.Thread):
    """Repeats step() until finish(), which raises what a step raised."""

    def __init__(self):
        super().__init__(daemon=True)
        self._stopping = threading.Event()
        self._error = None

    def run(self):
        try:
            deadline = time.monotonic() + 4 * PATIENCE
            while not self._stopping.wait(self.PAUSE) and time.monotonic() < deadline:
                self.step()
        except Exception as error:
            self._error = error

    def check(self):
        if self._error:
            raise self._error

    def finish(self):
        self._stopping.set()
        self.join()
        self.check()


class Appender(Client):
    """Keeps the observations that were acknowledged, by monitor."""
    PAUSE = 0.03

    def __init__(self, api, names):
        super().__init__()
        self._api, self._names = api, itertools.cycle(names)
        self.acknowledged = {name: [] for name in names}
        self.count = 0

    def step(self):
        name = next(self._names)
        number = len(self.acknowledged[name])
        window = {"earliest": number / 8, "latest": number / 8 + number % 2 / 16}
        fields = {"name": name, "request_id": f"append-{number}", "observations": [
            {"window": [window], "observed": "smooth" if number % 3 else "rough"}]}
        response = retried(self._api.AppendObservations, **fields)
        assert response.revision == number + 2, response
        if number % 4 == 0:
            # As if the answer had been lost.
            again = retried(self._api.AppendObservations, **fields)
            assert again.observations == response.observations, again
        self.acknowledged[name] += response.observations
        self.count += 1


class Submitter(Client):
    """Keeps the names of the jobs that were acknowledged."""
    PAUSE = 0.2

    def __init__(self, api):
        super().__init__()
        self._api = api
        self.jobs = []

    @property
    def count(self):
        return len(self.jobs)

    def step(self):
        self.jobs.append(retried(
            self._api.SubmitJob, model="models/pump", evidence={"log": example("pump.csv")},
            question={"property": PUMP_PROPERTY}, request_id=f"job-{self.count}").job.name)


class Watcher(Client):
    """Records streams: one from `first`, and from `later` whenever one breaks."""
    PAUSE = 0.05

    def __init__(self, first, later, **fields):
        super().__init__()
        self._watch, self._later, self._fields = first, later, fields
        self._call = None
        self.streams = []

    def step(self):
        self._call, self._watch = self._watch(timeout=4 * PATIENCE, **self._fields), self._later
        if self._stopping.is_set():
            self._call.cancel()
        try:
            for number, response in enumerate(self._call):
                if number == 0:
                    self.streams.append([])
                self.streams[-1].append(response)
            self._stopping.set()
        except grpc.RpcError as error:
            if not is_passing(error) and not self._stopping.is_set():
                raise

    def finish(self):
        self._stopping.set()
        if self._call:
            self._call.cancel()
        super().finish()
