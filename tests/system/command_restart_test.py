"""Watches outlast their server, whether it is killed or asked to stop."""
import itertools
import signal
import unittest

import promise
from commands import CONVERGED, ENDLESS, EXAMPLES, PUMP, RUNNING, CommandTest, updates_in
from harness import wait_until


class Restart(CommandTest):
    def setUp(self):
        self.flags = ["--store", self.folder() / "store", "--lease-time", "2s"]
        self.serve_pump(*self.flags)

    def restart(self, how, watch, meanwhile=lambda: None):
        outages = watch.errors().count("answers again")
        self.daemon.stop(how)
        meanwhile()
        self.daemon = self.serve(*self.flags, "--listen", self.address)
        watch.wait_for(lambda: watch.errors().count("answers again") > outages, "it reconnected")

    def test_a_jobs_watch_keeps_its_promise(self):
        job = self.succeed("job", "submit", EXAMPLES / "philosophers.prism",
                           EXAMPLES / "philosophers.csv", *ENDLESS).strip()
        watch = self.start("job", "watch", job, "--json")
        watch.wait_for(lambda: len(watch.lines()) > 1, "the bounds moved")
        for how in [signal.SIGKILL, signal.SIGTERM]:
            self.restart(how, watch)
            wait_until(lambda: self.json("status")["runningJobs"], "the job resumed")
        self.succeed("job", "cancel", job)
        self.assertEqual(watch.wait(), 0)
        promise.check_updates(updates_in(watch.lines()))
        self.assertEqual(watch.lines()[-1]["stopReason"], "STOP_REASON_CANCELLED")

    def test_a_fleets_watch_learns_what_it_missed(self):
        self.succeed("model", "add", "table", EXAMPLES / "philosophers.prism")
        self.succeed("monitor", "create", "slow", EXAMPLES / "philosophers.csv", "--model", "table",
                     *ENDLESS)
        for name in ["kept", "gone", "reborn"]:
            self.succeed("monitor", "create", name, *PUMP)
        watch = self.start("monitor", "watch", "--json")
        watch.wait_for_line(name="monitors/slow", stopReason=RUNNING)
        for name in ["kept", "gone", "reborn"]:
            watch.wait_for_line(name="monitors/" + name, stopReason=CONVERGED)

        def change_on_another_port():
            other = self.serve(*self.flags)
            for words in [["remove", "gone"], ["remove", "reborn"],
                          ["create", "reborn", EXAMPLES / "pump.csv", *PUMP]]:
                self.succeed("monitor", *words, "--server", other.address)
            self.assertEqual(other.stop(), 0)

        self.restart(signal.SIGKILL, watch, change_on_another_port)
        self.succeed("monitor", "observe", "kept", "--time", 1, "--observed", "ok")
        self.succeed("monitor", "remove", "slow")
        watch.wait_for_line(name="monitors/kept", revision=2, stopReason=CONVERGED)
        for name in ["slow", "gone", "reborn"]:
            watch.wait_for_line(name="monitors/" + name, deleted=True)

        def reborn():
            return [line for line in watch.lines() if line["name"] == "monitors/reborn"]
        watch.wait_for(lambda: reborn()[-1].get("stopReason") == CONVERGED, "it had new bounds")
        self.assert_pump_bounds(reborn()[-1])
        self.assertEqual(watch.interrupt(), 0)

        texts = watch.output().splitlines()
        self.assertEqual(len(texts), len(set(texts)))
        by_name = sorted(watch.lines(), key=lambda line: line["name"])
        for (_, revision), lines in itertools.groupby(
                by_name, lambda line: (line["name"], line.get("revision"))):
            if revision:
                promise.check_updates(updates_in(lines))

    def test_a_server_that_is_not_there_is_an_error_at_once(self):
        self.daemon.stop()
        for words in [["status"], ["monitor", "watch"], ["monitor", "create", "a", *PUMP]]:
            errors = self.refused("no connection to a server at " + self.address, *words)
            self.assertNotIn("trying again", errors)


if __name__ == "__main__":
    unittest.main()
