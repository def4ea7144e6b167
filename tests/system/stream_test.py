"""Recorded streams keep their promise under cancels, slow readers and disconnects."""
import concurrent.futures
import random
import signal
import unittest

import grpc

import harness
import promise
from whenabouts.v1 import job_pb2, update_pb2

# So small that a reader who pauses soon holds up the server's writes.
NARROW = [("grpc.http2.lookahead_bytes", 1024), ("grpc.http2.bdp_probe", 0)]


def read_rest(stream, responses):
    """Returns the status that it ended with."""
    try:
        responses.extend(stream)
    except grpc.RpcError as error:
        return error.code()
    return grpc.StatusCode.OK


def updates_of_job(responses):
    return [each.job.update for each in responses if each.job.HasField("update")]


class Streams(harness.SystemTest):
    def setUp(self):
        self.daemon = self.serve()
        self.api = self.connect(self.daemon.address)
        self.readers = self.enterContext(concurrent.futures.ThreadPoolExecutor(8))
        self.addCleanup(self.daemon.close)

    def record(self, stream):
        responses = [next(stream)]
        return responses, self.readers.submit(read_rest, stream, responses)

    def test_every_revision_of_a_fleet_encloses_its_own_truth(self):
        self.api.add_pump()
        names = [self.api.CreateMonitor(monitor_id=str(id), settings=harness.PUMP_SETTINGS)
                 .monitor.name for id in range(8)]
        recordings = [self.record(self.api.WatchMonitors(name=name)) for name in ["", *names[:2]]]
        slow = self.connect(self.daemon.address, options=NARROW).WatchMonitors()
        slow_responses = [next(slow)]
        leaving = self.connect(self.daemon.address)
        cut_off = self.record(leaving.WatchMonitors())

        # Observations come in random order, so each revision has another answer.
        chance, evidence = random.Random(7), {(name, 1): [] for name in names}
        steps = [(name, month) for name in names for month in range(1, 13)]
        chance.shuffle(steps)
        for step, (name, month) in enumerate(steps):
            window = {"earliest": month, "latest": month + chance.uniform(0.1, 1)}
            observation = {"window": [window], "observed": chance.choice(["smooth", "rough"])}
            revision = self.api.AppendObservations(name=name, observations=[observation]).revision
            evidence[name, revision] = evidence[name, revision - 1] + [observation]
            if step == len(steps) // 2:
                leaving.channel.close()
        for name in names:
            self.api.GetMonitor(name=name, wait=True)
        harness.wait_until(lambda: self.api.GetServerStatus().watchers == 4, "the watcher is gone")
        truths = {key: self.truth(observations) for key, observations in evidence.items()}

        recordings.append((slow_responses, self.readers.submit(read_rest, slow, slow_responses)))

        # A server that stops waits only so long for its readers.
        def has_caught_up():
            seen = promise.check_monitor_stream(slow_responses[:], closed=False)
            return all((name, 13) in seen for name in names)
        harness.wait_until(has_caught_up, "the slow reader has caught up")
        self.assertEqual(self.daemon.stop(), 0)
        for responses, end in [*recordings, cut_off]:
            whole = responses is not cut_off[0]
            self.assertEqual(end.result() == grpc.StatusCode.UNAVAILABLE, whole)
            seen = promise.check_monitor_stream(responses, closed=whole)
            for key, updates in seen.items():
                for update in updates:
                    self.assert_encloses(update, truths[key])
            for name in {name for name, _ in seen} if whole else ():
                self.assertEqual(seen[name, 13][-1].stop_reason, update_pb2.STOP_REASON_CONVERGED)

    def truth(self, observations):
        ordered = sorted(observations, key=lambda each: each["window"][0]["earliest"])
        return list(self.api.Analyze(
            model="models/pump", evidence={"observations": ordered},
            question={"property": harness.PUMP_PROPERTY, "tolerance": 1e-9}))[-1].update

    def assert_encloses(self, update, truth):
        for side, narrow in [(update.max, truth.max), (update.min, truth.min)]:
            self.assertLessEqual(narrow.upper - narrow.lower, 1e-8)
            self.assertLessEqual(side.lower, narrow.upper)
            self.assertGreaterEqual(side.upper, narrow.lower)

    def test_a_long_refinement_is_superseded_and_then_suspended(self):
        endless = harness.endless()
        self.api.CreateModel(model_id="p", definition=endless["definition"])
        name = self.api.CreateMonitor(
            monitor_id="a", evidence=endless["evidence"],
            settings={"model": "models/p", "question": endless["question"]}).monitor.name
        responses, end = self.record(self.api.WatchMonitors(name=name))
        for revision in range(1, 4):
            if revision > 1:
                self.api.AppendObservations(
                    name=name, observations=[{"window_text": "0", "observed": "true"}])
            harness.wait_until(
                lambda: len(promise.check_monitor_stream(responses[:], closed=False)
                            .get((name, revision), [])) > 1, "the bounds have moved")
        self.assertEqual(self.daemon.stop(), 0)
        self.assertEqual(end.result(), grpc.StatusCode.UNAVAILABLE)
        seen = promise.check_monitor_stream(responses)
        self.assertEqual([updates[-1].stop_reason for updates in seen.values()],
                         [update_pb2.STOP_REASON_SUPERSEDED] * 2
                         + [update_pb2.STOP_REASON_SUSPENDED])

    def test_a_job_outlives_its_watchers_and_ends_for_all_of_them(self):
        name = self.api.SubmitJob(**harness.endless()).job.name
        steady, steady_end = self.record(self.api.WatchJob(name=name))
        slow_stream = self.connect(self.daemon.address, options=NARROW).WatchJob(name=name)
        slow, reconnecting = [next(slow_stream)], []
        for _ in range(3):
            client = self.connect(self.daemon.address)
            reconnecting.append(next(each for each in client.WatchJob(name=name)
                                     if each.job.HasField("update")))
            client.channel.close()
        harness.wait_until(lambda: len(updates_of_job(steady)) > 2, "the bounds have moved")
        self.assertEqual(self.api.CancelJob(name=name).job.state, job_pb2.JOB_STATE_CANCELLED)

        self.assertEqual(steady_end.result(), grpc.StatusCode.OK)
        self.assertEqual(read_rest(slow_stream, slow), grpc.StatusCode.OK)
        self.assertEqual(read_rest(self.api.WatchJob(name=name), reconnecting), grpc.StatusCode.OK)
        for responses in [steady, slow, reconnecting]:
            promise.check_updates(updates_of_job(responses))
            self.assertEqual(responses[-1], steady[-1])

    def test_a_killed_server_leaves_a_stream_without_a_false_end(self):
        responses, end = self.record(self.api.Analyze(**harness.endless()))
        self.daemon.stop(signal.SIGKILL)
        self.assertEqual(end.result(), grpc.StatusCode.UNAVAILABLE)
        promise.check_updates([each.update for each in responses], closed=False)
        self.assertFalse(responses[-1].update.stop_reason)


if __name__ == "__main__":
    unittest.main()
