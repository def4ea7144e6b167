"""The `job` commands and `status`, against a real server."""
import json
import unittest

import promise
from commands import CONVERGED, ENDLESS, EXAMPLES, RUNNING, CommandTest, updates_in
from harness import PUMP_PROPERTY


class JobCommands(CommandTest):
    def setUp(self):
        self.serve_pump()

    def submit(self, *words):
        return self.succeed("job", "submit", *words).strip()

    def test_watch_prints_what_analyze_does(self):
        question = [EXAMPLES / "pump.csv", "-p", PUMP_PROPERTY]
        job = self.submit("pump", *question)
        lines = [json.loads(line)
                 for line in self.succeed("job", "watch", job, "--json").splitlines()]
        promise.check_updates(updates_in(lines))
        self.assert_pump_bounds(lines[-1])
        analysis = json.loads(self.succeed("analyze", "pump", *question, "--json").splitlines()[-1])
        self.assertEqual(lines[-1].keys(), analysis.keys())
        self.assertEqual(len(lines[-1]["max"]["witness"]), 3)
        for command in ["watch", "show"]:
            text = self.succeed("job", command, job)
            self.assertRegex(text, r"row 4 +worn +5 to 6")
            self.assertIn("The risk is between 2.08% and 5.38%", text)
        shown = self.json("job", "show", "jobs/" + job)
        self.assertEqual((shown["update"]["stopReason"], len(shown["observations"])),
                         (CONVERGED, 3))
        self.assertRegex(self.succeed("job", "list"), job + r" +succeeded .* pump +2.08% to 5.38%")
        self.assertEqual(self.json("job", "list", "--unfinished")["jobs"], [])
        self.assertIn("had already succeeded", self.succeed("job", "cancel", job))

    def test_ctrl_c_leaves_the_job_running_and_cancel_ends_it(self):
        job = self.submit(EXAMPLES / "philosophers.prism", EXAMPLES / "philosophers.csv", *ENDLESS)
        leaving, staying = [self.start("job", "watch", job, "--json") for _ in range(2)]
        leaving.wait_for_line(stopReason=RUNNING)
        staying.wait_for_line(stopReason=RUNNING)
        self.assertEqual(leaving.interrupt(), 0)
        self.assertIn("the job goes on", leaving.errors())
        self.assertEqual(leaving.lines()[-1]["stopReason"], RUNNING)
        self.assertEqual(self.json("job", "show", job)["state"], "JOB_STATE_RUNNING")
        self.assertEqual(self.json("status")["runningJobs"], 1)
        self.assertIn("0 analyses, 1 job, 0 monitors", self.succeed("status"))

        self.assertEqual(self.succeed("job", "cancel", job), f"Cancelled {job}.\n")
        self.assertEqual(staying.wait(), 0)
        promise.check_updates(updates_in(staying.lines()))
        self.assertEqual(staying.lines()[-1]["stopReason"], "STOP_REASON_CANCELLED")

    def test_a_failed_job_is_an_error(self):
        job = self.submit(EXAMPLES / "pump.prism", "-p", "P=? [F<=6 faild]")
        self.refused("faild", "job", "watch", job, "--json")
        shown = self.run_command("job", "show", job)
        self.assertEqual(shown.returncode, 1)
        self.assertRegex(shown.stdout, "State +failed")
        self.assertIn("faild", shown.stderr)

    def test_a_request_id_makes_submit_repeatable(self):
        words = ["pump", "-p", "ok", "--request-id", "nightly"]
        self.assertEqual(self.submit(*words), self.submit(*words))
        self.assertNotEqual(self.submit(*words[:3]), self.submit(*words[:3]))

    def test_unknown_names_are_errors(self):
        for command in ["show", "watch", "cancel"]:
            self.refused("no job named 'nope'", "job", command, "nope")
        self.refused("neither a file nor a model", "job", "submit", "valve", "-p", "ok")


if __name__ == "__main__":
    unittest.main()
