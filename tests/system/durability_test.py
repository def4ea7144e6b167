"""What was acknowledged survives a kill and a full disk, and unfinished work resumes."""
import concurrent.futures
import contextlib
import itertools
import random
import resource
import signal
import sqlite3
import threading
import time
import unittest

import grpc

import harness
import promise
from whenabouts.v1 import job_pb2


def reading(number):
    return {"window": [{"earliest": number / 1024, "latest": number / 1024}], "observed": "smooth"}


def append(api, name, number, **extra):
    return api.AppendObservations(name=name, observations=[{**reading(number), **extra}],
                                  request_id=f"request-{number}")


def stored_numbers(api, name):
    return [each.window[0].earliest * 1024 for each in api.GetMonitor(name=name).observations]


class Durability(harness.SystemTest):
    def setUp(self):
        self.store = self.folder() / "store.db"

    def start(self, **options):
        daemon = self.serve("--store", self.store, **options)
        return daemon, self.connect(daemon.address)

    def test_kills_during_appends_lose_and_duplicate_nothing(self):
        daemon, api = self.start()
        api.add_pump()
        names = [api.CreateMonitor(monitor_id=id, settings=harness.PUMP_SETTINGS).monitor.name
                 for id in "ab"]
        numbers = itertools.count(1)
        acknowledged = {name: {} for name in names}

        def keep_appending(api, name, begun):
            """Returns the append whose fate the kill left open."""
            for number in itertools.islice(numbers, 100_000):
                try:
                    acknowledged[name][number] = append(api, name, number).observations[0].id
                except grpc.RpcError as error:
                    self.assertIsNone(harness.reason_of(error), error)
                    return name, number
                begun.set()

        chance = random.Random(5)
        for _ in range(25):
            begun = threading.Event()
            with concurrent.futures.ThreadPoolExecutor(4) as clients:
                running = [clients.submit(keep_appending, api, name, begun) for name in names * 2]
                self.assertTrue(begun.wait(harness.PATIENCE))
                time.sleep(chance.uniform(0, 0.05))
                daemon.stop(signal.SIGKILL)
            daemon, api = self.start()
            for name in names:
                self.assertLessEqual(set(acknowledged[name]), set(stored_numbers(api, name)))
            for name, number in (each.result() for each in running):
                acknowledged[name][number] = append(api, name, number).observations[0].id

        for name in names:
            answer = api.GetMonitor(name=name, wait=True)
            self.assertEqual(
                [(each.window[0].earliest * 1024, each.id) for each in answer.observations],
                sorted(acknowledged[name].items()))
            self.assertEqual(answer.monitor.revision, 1 + len(acknowledged[name]))
            self.assertEqual(answer.monitor.update_revision, answer.monitor.revision)
        self.assertEqual(daemon.stop(), 0)
        with sqlite3.connect(self.store) as database:
            self.assertEqual(database.execute("PRAGMA integrity_check").fetchall(), [("ok",)])

    def test_a_killed_job_resumes_inside_its_saved_bounds(self):
        daemon, api = self.start()
        name = api.SubmitJob(**harness.endless()).job.name
        harness.wait_until(lambda: api.GetJob(name=name).job.update.iteration > 2, "it is saved")
        saved = api.GetJob(name=name).job.update
        daemon.stop(signal.SIGKILL)
        daemon, api = self.start()
        harness.wait_until(lambda: api.GetServerStatus().running_jobs == 1, "it resumes")
        job = api.CancelJob(name=name).job
        promise.check_updates([saved, job.update])
        harness.wait_until(lambda: name.removeprefix("jobs/") in daemon.log(), "it is logged")

    def start_endless_work(self, api):
        """Returns the names of a job and a monitor."""
        work = harness.endless()
        api.CreateModel(model_id="p", definition=work["definition"])
        monitor = api.CreateMonitor(monitor_id="a", evidence=work["evidence"],
                                    settings={"model": "models/p", "question": work["question"]})
        return api.SubmitJob(**work).job.name, monitor.monitor.name

    def test_work_is_given_up_after_ten_deaths_and_a_change_revives_a_monitor(self):
        daemon, api = self.start()
        job, monitor = self.start_endless_work(api)

        def are_both_running():
            status = api.GetServerStatus()
            return status.running_jobs == status.running_monitors == 1
        harness.wait_until(lambda: api.GetJob(name=job).job.HasField("update"), "it is saved")
        saved = api.GetJob(name=job).job.update
        for _ in range(10):
            harness.wait_until(are_both_running, "both are taken up")
            daemon.stop(signal.SIGKILL)
            self.assertNotIn(" failed", daemon.log())
            daemon, api = self.start()

        ended = list(api.WatchJob(name=job))[-1].job
        self.assertEqual(ended.state, job_pb2.JOB_STATE_FAILED)
        promise.check_updates([saved, ended.update])
        for failure in [ended.failure, api.GetMonitor(name=monitor, wait=True).monitor.failure]:
            self.assertEqual(failure.reason, "ABANDONED")
        api.UpdateMonitor(name=monitor,
                          settings={"model": "models/p", "question": {"property": "true"}})
        revived = api.GetMonitor(name=monitor, wait=True).monitor
        self.assertEqual((revived.update_revision, revived.HasField("failure")), (2, False))

    def test_work_whose_input_is_damaged_fails_instead_of_waiting_for_ever(self):
        daemon, api = self.start()
        job, monitor = self.start_endless_work(api)
        self.assertEqual(daemon.stop(), 0)
        with contextlib.closing(sqlite3.connect(self.store)) as database:
            database.executescript("UPDATE job_inputs SET request = x'ff';"
                                   "UPDATE observations SET observation = x'ff'")
        _, api = self.start()
        self.assertEqual(list(api.WatchJob(name=job))[-1].job.failure.code, "DATA_LOSS")
        failed = next(each for response in api.WatchMonitors(name=monitor)
                      for each in response.monitors if each.HasField("failure"))
        self.assertEqual(failed.failure.code, "DATA_LOSS")

    def test_a_full_disk_gives_an_error_and_loses_nothing(self):
        daemon, api = self.start(preexec_fn=lambda: signal.signal(signal.SIGXFSZ, signal.SIG_IGN))
        api.add_pump()
        name = api.CreateMonitor(monitor_id="a", settings=harness.PUMP_SETTINGS).monitor.name
        _, hard = resource.getrlimit(resource.RLIMIT_FSIZE)
        resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (1 << 20, hard))
        with self.assertRaises(grpc.RpcError) as caught:
            for refused in range(1, 1000):
                append(api, name, refused, place="x" * 10_000)
        self.assertEqual(caught.exception.code(), grpc.StatusCode.RESOURCE_EXHAUSTED)
        self.assertEqual(harness.reason_of(caught.exception), "STORE_FULL")
        self.assertGreater(refused, 1)
        self.assertEqual(stored_numbers(api, name), list(range(1, refused)))

        resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (hard, hard))
        append(api, name, refused)
        self.assertEqual(api.GetMonitor(name=name, wait=True).monitor.update_revision, refused + 1)
        daemon.stop(signal.SIGKILL)
        self.assertEqual(stored_numbers(self.start()[1], name), list(range(1, refused + 1)))

    def test_a_newer_store_is_refused_untouched(self):
        self.assertEqual(self.start()[0].stop(), 0)
        database = sqlite3.connect(self.store, isolation_level=None)
        database.execute("UPDATE whenabouts_schema SET version = 99")
        database.close()
        before = self.store.read_bytes()
        with self.assertRaisesRegex(AssertionError, "(?s)ended with 1.*version 99"):
            self.start()
        self.assertEqual(self.store.read_bytes(), before)


if __name__ == "__main__":
    unittest.main()
