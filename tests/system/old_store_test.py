"""A store of every format opens, whole. Each file in stores/ holds the same history."""
import contextlib
import sqlite3
import unittest

import harness
from whenabouts.v1 import job_pb2, monitor_pb2

STORES = sorted((harness.ROOT / "tests/system/stores").glob("version-*.sql"))
MONITOR = "monitors/Süd"
IMPORTED = "asset,time,observed\nSüd,2026-01-02,ok\nSüd,2026-01-04,ok\n"


class OldStores(harness.SystemTest):
    def test_each_opens_whole_and_the_present_format_is_among_them(self):
        for dump in STORES:
            store = self.folder() / "store.db"
            with self.subTest(dump.name), contextlib.closing(sqlite3.connect(store)) as database:
                database.executescript(dump.read_text())
                # Or the finished job would expire one day.
                database.executescript("UPDATE jobs SET expire_time = expire_time * 2")
                api = self.connect(self.serve("--store", store).address)
                self.check_monitor(api)
                self.check_jobs(api)
                (version,), = database.execute("SELECT version FROM whenabouts_schema")
        self.assertEqual(version, len(STORES))

    def assert_pump(self, update):
        for side, value in [(update.max, harness.PUMP_MAX), (update.min, harness.PUMP_MIN)]:
            self.assertTrue(side.lower <= value <= side.upper < 1, side)

    def check_monitor(self, api):
        # One that was answered without a due date gets it by itself, in a revision of its own.
        harness.wait_until(lambda: api.GetMonitor(name=MONITOR).monitor.HasField("overdue_time"),
                           "it has a due date")
        stored = api.GetMonitor(name=MONITOR, wait=True)
        due = stored.monitor.update.due
        self.assertEqual((due.some.lower, due.some.lower_date), (6, "2026-01-07T00:00:00Z"))
        self.assertTrue(6.9 < due.every.lower <= 6.9115762 <= due.every.upper + 1e-6 < 6.93, due)
        self.assertEqual(api.GetModel(name="models/pump").model.initial_state_count, 1)
        self.assertEqual([(each.id, each.observed) for each in stored.observations],
                         [(2, "ok"), (3, "worn"), (4, "worn")])
        self.assertEqual(stored.monitor.settings.question.threshold, 0.05)
        self.assert_pump(stored.monitor.update)
        self.assertEqual(
            [monitor_pb2.RevisionCause.Name(each.cause).removeprefix("REVISION_CAUSE_")
             for each in api.ListRevisions(name=MONITOR).revisions if each.HasField("update")],
            ["CLOCK", "SETTINGS", "APPENDED", "REMOVED", "IMPORTED"])
        again = api.ImportMonitors(
            log=harness.file_of("log.csv", IMPORTED),
            settings={"model": "models/pump", "question": {
                "property": harness.PUMP_PROPERTY,
                "calendar": {"start": "2026-01-01", "time_unit": "TIME_UNIT_DAY"}}})
        self.assertEqual(again.monitors[0].skipped_observations, 2)
        added = api.AppendObservations(
            name=MONITOR, observations=[{"window_text": "0", "observed": "ok"}])
        self.assertEqual((added.revision, added.observations[0].id), (6, 5))
        self.assert_pump(api.GetMonitor(name=MONITOR, wait=True).monitor.update)

    def check_jobs(self, api):
        unfinished, finished = api.ListJobs().jobs
        for job in [unfinished, finished]:
            last = list(api.WatchJob(name=job.name))[-1].job
            self.assertEqual(last.state, job_pb2.JOB_STATE_SUCCEEDED)
            self.assert_pump(last.update)


if __name__ == "__main__":
    unittest.main()
