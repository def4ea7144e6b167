"""Three replicas, PostgreSQL and HAProxy, while replicas and the database fail."""
import signal
import subprocess
import unittest

from google.protobuf.json_format import MessageToDict

import promise
from cluster import HOSTS, TOKEN, ClusterTest, freeze_at_work, has_begun, has_logged
from cluster_clients import Appender, Submitter, Watcher, retried
from harness import (COMMAND, PATIENCE, PUMP_MAX, PUMP_MIN, PUMP_PROPERTY, PUMP_SETTINGS, ROOT,
                     clean_environment, definition, endless, wait_until)
from whenabouts.v1 import job_pb2, update_pb2

TOLERANCE = 1e-6
# For work that is to be interrupted: if a crowded machine misses that, it gets the next.
TIME_LIMITS = [3, 12, 48]


def slow(seconds):
    """An analysis that takes its time limit."""
    fields = endless()
    fields["question"]["time_limit_seconds"] = seconds
    return fields


def ended_job(api, name):
    def ended():
        job = retried(api.GetJob, name=name).job
        return job.HasField("end_time") and job
    return wait_until(ended, f"{name} has ended")


def latest_monitors(watcher):
    watcher.check()
    return {each.name: each for response in watcher.streams[-1] for each in response.monitors}


class Cluster(ClusterTest):
    def start(self, client):
        client.start()
        self.addCleanup(client.finish)
        return client

    def await_progress(self, writers):
        for writer, target in [(each, each.count + 5) for each in writers]:
            wait_until(lambda: writer.check() or writer.count >= target, "the clients get on")

    def assert_same_answer(self, update, reference):
        self.assertEqual(update.stop_reason, update_pb2.STOP_REASON_CONVERGED)
        for ours, theirs in [(update.max, reference.max), (update.min, reference.min)]:
            self.assertLessEqual(max(ours.lower, theirs.lower), min(ours.upper, theirs.upper))
            self.assertAlmostEqual(ours.lower, theirs.lower, delta=TOLERANCE)
            self.assertAlmostEqual(ours.upper, theirs.upper, delta=TOLERANCE)

    def freeze_a_jobs_owner(self, api):
        """Returns its host, a watcher of the job, and all jobs that were tried, that one last."""
        jobs = []
        for seconds in TIME_LIMITS:
            jobs.append(retried(api.SubmitJob, request_id=f"slow-{seconds}",
                                **slow(seconds)).job.name)
            watcher = self.start(Watcher(api.WatchJob, api.WatchJob, name=jobs[-1]))
            owner = wait_until(
                lambda: next((host for host in HOSTS
                              if has_begun(self.replicas[host], jobs[-1])), None),
                "a replica has the job")
            if freeze_at_work(self.replicas[owner], jobs[-1]):
                return owner, watcher, jobs
        self.fail("every job ended before its owner could be stopped")

    def freeze_with_all_work(self, replica):
        """Returns the names of a job and two monitors that the only replica has leases on."""
        api = self.api_of(replica)
        api.CreateModel(model_id="slow", definition=endless()["definition"])
        for seconds in TIME_LIMITS:
            work = slow(seconds)
            job = api.SubmitJob(**work).job.name
            names = [api.CreateMonitor(
                monitor_id=f"{each}-{seconds}", evidence=work["evidence"],
                settings={"model": "models/slow", "question": work["question"]}).monitor.name
                for each in ["kept", "changed"]]
            wait_until(lambda: all(has_begun(replica, each) for each in [job, *names]),
                       "all work has begun")
            if freeze_at_work(replica, job, *names):
                return job, names
        self.fail("some work always ended before the replica could be stopped")

    def kill_the_owner(self, victim, job):
        """Returns the hosts that are left, once one has taken the job over."""
        self.replicas[victim].stop(signal.SIGKILL)
        left = [host for host in HOSTS if host != victim]
        wait_until(lambda: any(has_logged(self.replicas[host], job, "taken over")
                               for host in left), "the job is taken over")
        self.assertGreater(sum(self.metric(host, "whenabouts_takeovers_total") for host in left), 0)
        return left

    def crash_the_database(self, api, hosts):
        self.database.stop()
        self.await_ready(0)
        direct = [self.api_of(self.replicas[host]) for host in hosts]
        # The proxy also gives up on a replica that is merely slow.
        wait_until(lambda: not any(each.GetServerStatus().store_available for each in direct),
                   "the replicas have noticed")
        for each in [api, *direct]:
            self.assert_refused("STORE_UNAVAILABLE", each.ListMonitors)
            self.assert_refused("STORE_UNAVAILABLE", each.WatchMonitors)
            self.assert_refused("STORE_UNAVAILABLE", each.AppendObservations, name="monitors/0",
                                observations=[{"window_text": "999", "observed": "failed"}])
        # What needs no store goes on.
        self.assertEqual(api.InspectModel(definition=definition("pump.prism")).model.states, 9)
        self.database.start()
        self.await_ready(len(hosts))

    def test_nothing_is_lost_when_a_replica_dies_and_the_database_crashes(self):
        direct = [self.api_of(self.add_replica()) for _ in HOSTS]
        api = self.connect(self.start_proxy()[0], token=TOKEN)
        api.add_pump()
        names = [api.CreateMonitor(monitor_id=str(number), settings=PUMP_SETTINGS).monitor.name
                 for number in range(12)]
        # One begins on each replica, so one is sure to be cut off.
        watchers = [self.start(Watcher(first.WatchMonitors, api.WatchMonitors))
                    for first in [api, *direct]]
        wait_until(lambda: all(each.streams for each in watchers), "all are watching")
        appenders = [self.start(Appender(api, names[part::2])) for part in range(2)]
        submitter = self.start(Submitter(api))
        writers = [*appenders, submitter]
        self.await_progress(writers)

        victim, job_watcher, long_jobs = self.freeze_a_jobs_owner(api)
        left = self.kill_the_owner(victim, long_jobs[-1])
        self.await_progress(writers)
        self.crash_the_database(api, left)
        self.await_progress(writers)
        for writer in writers:
            writer.finish()

        single = self.connect(self.serve().address)
        single.add_pump()
        for name, sent in [each for one in appenders for each in one.acknowledged.items()]:
            stored = api.GetMonitor(name=name, wait=True)
            self.assertEqual(list(stored.observations), sent)
            self.assertEqual(stored.monitor.update_revision, len(sent) + 1)
            single.CreateMonitor(monitor_id=name.removeprefix("monitors/"), settings=PUMP_SETTINGS,
                                 evidence={"observations": [MessageToDict(each) for each in sent]})
            reference = single.GetMonitor(name=name, wait=True).monitor.update
            for watcher in watchers:
                def final():
                    seen = latest_monitors(watcher).get(name)
                    return (seen and seen.update_revision == len(sent) + 1
                            and seen.update.stop_reason and seen)
                self.assert_same_answer(wait_until(final, f"{name} is seen answered").update,
                                        reference)
        for watcher in watchers:
            watcher.finish()
            for stream in watcher.streams:
                promise.check_monitor_stream(stream, closed=stream is watcher.streams[-1])
        self.assertTrue(any(len(watcher.streams) > 1 for watcher in watchers))

        self.assertCountEqual([job.name for job in api.ListJobs(page_size=1000).jobs],
                              [*long_jobs, *submitter.jobs])
        for name in submitter.jobs:
            update = ended_job(api, name).update
            self.assertEqual(update.stop_reason, update_pb2.STOP_REASON_CONVERGED)
            self.assertTrue(update.max.lower <= PUMP_MAX <= update.max.upper, update)
            self.assertTrue(update.min.lower <= PUMP_MIN <= update.min.upper, update)
        self.assertEqual(ended_job(api, long_jobs[-1]).state, job_pb2.JOB_STATE_SUCCEEDED)
        job_watcher.join(PATIENCE)
        job_watcher.finish()
        for stream in job_watcher.streams:
            updates = [each.job.update for each in stream if each.job.HasField("update")]
            if updates or stream is job_watcher.streams[-1]:
                promise.check_updates(updates, closed=stream is job_watcher.streams[-1])

    def test_a_frozen_replica_overwrites_nothing_when_it_thaws(self):
        # Alone at first, so that it holds all the leases.
        frozen = self.add_replica()
        job, names = self.freeze_with_all_work(frozen)
        self.addCleanup(frozen.process.send_signal, signal.SIGCONT)

        api, other = self.api_of(self.add_replica()), self.api_of(self.add_replica())
        self.assertEqual(ended_job(api, job).state, job_pb2.JOB_STATE_SUCCEEDED)
        for name in names:
            api.GetMonitor(name=name, wait=True)
        self.assertGreaterEqual(
            sum(self.metric(host, "whenabouts_takeovers_total") for host in HOSTS[1:]), 3)
        api.UpdateMonitor(name=names[1], settings={
            "model": "models/slow", "question": {"property": "true"}})

        def state(api):
            return [api.GetJob(name=job), *(api.GetMonitor(name=each, wait=True) for each in names),
                    *(api.ListRevisions(name=each) for each in names)]
        before = state(api)
        frozen.process.send_signal(signal.SIGCONT)
        thawed = self.api_of(frozen)

        def has_wound_up():
            status = thawed.GetServerStatus()
            return status.running_jobs + status.running_monitors == 0
        wait_until(has_wound_up, "the thawed replica has tried to save its results")
        self.assertEqual(state(other), before)
        self.assertEqual(retried(state, api=thawed), before)

    def test_the_queries_of_one_model_stay_on_one_replica(self):
        for _ in HOSTS:
            self.add_replica()
        address = self.start_proxy()[0]
        api = self.connect(address, token=TOKEN)

        def analyses():
            return [self.metric(host, r'whenabouts_calls_total\S*"Analyze"') for host in HOSTS]
        used = set()
        for model in [f"pump-{letter}" for letter in "abcdefgh"]:
            api.CreateModel(model_id=model, definition=definition("pump.prism"))
            before = analyses()
            for _ in range(4):
                subprocess.run(
                    [COMMAND, "analyze", model, ROOT / "examples/pump.csv", "--property",
                     PUMP_PROPERTY, "--server", address], stdout=subprocess.DEVNULL, check=True,
                    env=clean_environment(WHENABOUTS_TOKEN=TOKEN), timeout=PATIENCE)
            wait_until(lambda: sum(analyses()) == sum(before) + 4, "the calls are counted")
            added = [now - then for now, then in zip(analyses(), before)]
            self.assertEqual(sorted(added), [0, 0, 4])
            used.add(added.index(4))
        self.assertGreater(len(used), 1)


if __name__ == "__main__":
    unittest.main()
