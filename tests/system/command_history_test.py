"""Actions, overlaps, starts and due dates, through the command.

The true values are from a search over all timings with exact matrix exponentials.
"""
import csv
import datetime
import json
import unittest

from commands import CONVERGED, EXAMPLES, PUMP, CommandTest
from harness import PUMP_PROPERTY

MODEL = EXAMPLES / "pump.prism"
REPAIRED = EXAMPLES / "pump-repaired.csv"
REPAIR = "0.7:(wear'=max(wear-3,0)) + 0.3:true"
REPAIRED_RISK = (0.0377567093377, 0.0294067305441)
SEEN_OK = "from,to,observed\n3,4,ok\n4,5,ok\n"
# When that log's risk passes 5% under some timing, and under every timing.
SEEN_OK_DUE = (12.45076233, 13.10129476)


def months_from(start):
    return ["--start", start, "--time-unit", "month"]


def ago(**span):
    moment = datetime.datetime.now(datetime.timezone.utc) - datetime.timedelta(**span)
    return moment.strftime("%Y-%m-%dT%H:%M:%SZ")


class HistoryTest(CommandTest):
    def setUp(self):
        self.serve_pump()

    def analyze(self, log, *flags):
        return self.succeed("analyze", MODEL, log, "-p", PUMP_PROPERTY, *flags)

    def answer(self, log, *flags):
        return json.loads(self.analyze(log, *flags, "--json").splitlines()[-1])

    def show(self, name):
        return self.json("monitor", "show", name)

    def assert_risk(self, answer, highest, lowest):
        for side, value in [("max", highest), ("min", lowest)]:
            self.assertLessEqual(answer[side]["lower"], value + 1e-7)
            self.assertGreaterEqual(answer[side]["upper"], value - 1e-7)
            self.assertLessEqual(answer[side]["upper"] - answer[side]["lower"], 1e-6)

    def assert_due(self, answer, some, every):
        for name, time in [("some", some), ("every", every)]:
            due = answer["due"][name]
            self.assertTrue(time - 0.01 < due["lower"] <= time + 1e-6, due)
            self.assertTrue(time - 1e-6 <= due["upper"] < time + 0.01, due)


class Analyses(HistoryTest):
    def test_a_repair_and_the_next_inspection(self):
        flags = ["--threshold", "20%", "--due"]
        answer = self.answer(REPAIRED, *flags)
        self.assert_risk(answer, *REPAIRED_RISK)
        self.assert_due(answer, 22.6977227, 23.45289247)
        self.assertEqual(set(answer["due"]["some"]), {"lower", "upper"})
        text = self.analyze(REPAIRED, *flags)
        self.assertIn("do 0.7:(wear'=", text)
        self.assertRegex(text, r"Inspect by time 22\.(69|7).* By time 23\.4.* under every timing")
        job = self.succeed("job", "submit", "pump", REPAIRED, "-p", PUMP_PROPERTY, *flags).strip()
        last = json.loads(self.succeed("job", "watch", job, "--json").splitlines()[-1])
        self.assert_due(last, 22.6977227, 23.45289247)
        self.assertRegex(self.succeed("job", "list"), "Inspect by\n.* 22.")
        self.assertIn(REPAIR, self.succeed("inspect", MODEL, REPAIRED))

    def test_due_dates_in_a_planners_words(self):
        log, due = self.file_with(SEEN_OK), ["--due", "--threshold"]
        self.assertIn("Inspect by 14 January 2101 at ",
                      self.run_command("analyze", MODEL, log, "-p", PUMP_PROPERTY, *due, "5%",
                                       *months_from("2100-01-01")).stdout)
        late = self.analyze(log, *due, "5%", *months_from("2020-01-01"))
        self.assertIn("OVERDUE: inspect now. It was due by 13 January 2021", late)
        self.assertNotIn("BELOW", late)
        self.assertIn("Already due", self.analyze(EXAMPLES / "pump.csv", *due, "5%"))
        never = self.succeed("analyze", MODEL, log, "-p", "P=? [F<=0 wear=1]", *due, "90%")
        self.assertIn("Never due", never)

    def test_overlaps_and_unknown_starts(self):
        log = self.file_with("from,to,observed\n3,6,ok\n4,7,worn\n")
        done = self.run_command("analyze", MODEL, log, "-p", PUMP_PROPERTY, "--json")
        self.assertIn("every order", done.stderr)
        self.assert_risk(json.loads(done.stdout.splitlines()[-1]),
                         0.0426537973711, 0.00349443642366)
        log = self.file_with("from,to,observed\n0,1,smooth\n3,4,ok\n6,7,rough\n")
        answer = self.answer(log, "--initial", "any")
        self.assert_risk(answer, 0.0448903792128, 0.00768645658419)
        self.assertEqual(answer["min"]["witnessStart"]["description"], "wear=0")
        self.assertRegex(self.analyze(log, "--initial", "any"), "Lowest if it starts in +wear=0")
        log = self.file_with("from,to,observed\n1,2,rough\n4,5,rough\n")
        self.assert_risk(self.answer(log, "--initial", "smooth"), 0.278758740546, 0.270400921892)

    def test_one_timing_from_any_start_shows_both_extremes(self):
        text = self.analyze(self.file_with("time,observed\n1,ok\n"), "--initial", "any")
        self.assertRegex(text, "(?s)Highest risk.*Lowest risk.*where the system started")

    def test_the_clock_may_start_at_the_first_row(self):
        late = self.answer(self.file_with("time,observed\n100,ok\n104,worn\n"), "--start", "first")
        early = self.answer(self.file_with("time,observed\n4,worn\n"))
        self.assert_risk(late, early["max"]["lower"], early["min"]["upper"])
        log, first = EXAMPLES / "pump-dates.csv", months_from("first")
        self.assertNotIn("model time", self.succeed("inspect", MODEL, log, *first))
        self.assertNotRegex(self.analyze(log, *first, "--threshold", "5%", "--due"), r"\b511\d\.")

    def test_flags_that_lack_another(self):
        analyze = ["analyze", MODEL, REPAIRED, "-p", PUMP_PROPERTY]
        self.refused("--threshold", *analyze, "--due", status=2)
        self.refused("--time-unit", *analyze, "--start", "first Europe/Paris", status=2)
        self.refused("empty", *analyze, "--initial", "", status=2)
        self.refused("--threshold", "fleet", *analyze[1:], "--sort", "due", status=2)
        self.refused("risk|due", "fleet", *analyze[1:], "--sort", "name", status=2)
        self.refused("first observation", *analyze[:2], *analyze[3:], *months_from("first"),
                     "--at", "now")

    def test_a_fleet_by_due_date(self):
        log = self.file_with("asset,date,observed\nforgotten,2020-02,ok\n"
                             f"recent,{ago(days=1)},wear=2\nbad,2020-02,rusty\n")
        fleet = ["fleet", MODEL, log, "-p", PUMP_PROPERTY, "--threshold", "5%",
                 *months_from("2020-01-01")]

        def output(*flags):
            return self.run_command(*fleet, *flags).stdout
        by_risk = json.loads(output("--due", "--json"))["assets"]
        self.assertEqual([(each["name"], each["overdue"]) for each in by_risk],
                         [("recent", False), ("forgotten", True), ("bad", False)])
        table = output("--sort", "due").splitlines()
        self.assertRegex(table[1], r"^forgotten .*% +OVERDUE +2020-\d\d-\d\d ")
        self.assertRegex(table[2], r"^recent .* BELOW ")
        before = output("--csv").splitlines()[0]
        lines = output("--sort", "due", "--csv").splitlines()
        self.assertTrue(lines[0].startswith(before + ",due_some_lower,"))
        rows = list(csv.DictReader(lines))
        self.assertEqual([(row["overdue"], row["due_some_lower"]) for row in rows[::2]],
                         [("yes", by_risk[1]["due"]["some"]["lowerDate"]), ("", "")])


class Monitors(HistoryTest):
    def test_actions_are_observed_corrected_and_removed(self):
        self.succeed("monitor", "create", "a", *PUMP, "--threshold", "20%")
        self.succeed("monitor", "observe", "a", "--time", "8..9", "--observed", "worn")
        self.succeed("monitor", "observe", "a", "--time", "13..14", "--observed", "smooth",
                     "--action", "new")
        self.assertIn("do new at 9 to 12",
                      self.succeed("monitor", "observe", "a", "--time", "9..12", "--action", "new"))
        self.succeed("monitor", "correct", "a", 3, "--action", REPAIR)
        self.succeed("monitor", "correct", "a", 2, "--unset", "action")
        shown = self.show("a")
        self.assert_risk(shown, *REPAIRED_RISK)
        self.assert_due(shown, 22.6977227, 23.45289247)
        self.assertRegex(self.succeed("monitor", "show", "a"), "Observed +Action +Window")
        self.assertRegex(self.succeed("monitor", "history", "a"),
                         r"corrected 2 \(was smooth, then new at 13 to 14\).* BELOW +22\.")
        self.refused("retract", "monitor", "correct", "a", 3, "--unset", "action")
        self.refused("--action", "monitor", "observe", "a", "--time", 20, status=2)

    def test_the_published_method_has_a_due_date_too(self):
        self.succeed("monitor", "create", "a", self.file_with(SEEN_OK), *PUMP, "--threshold", "5%",
                     "--method", "imdp", "--tolerance", 0.1)
        self.assert_due(self.show("a"), *SEEN_OK_DUE)

    def test_the_start_is_a_setting(self):
        self.succeed("monitor", "create", "a", *PUMP, "--initial", "any", "--start", "first")
        self.assertRegex(self.succeed("monitor", "show", "a"),
                         "Start +at the first observation\nInitial +any")
        self.succeed("monitor", "update", "a", "--unset", "initial,start-first")
        question = self.show("a")["settings"]["question"]
        self.assertEqual((question["initial"], question["startAtFirst"]), ("", False))

    def test_an_overdue_monitor_never_looks_safe(self):
        for name, log, start in [("unseen", self.file_with(SEEN_OK), "2020-01-01"),
                                 ("fresh", self.file_with(SEEN_OK), ago(days=160)),
                                 ("between", EXAMPLES / "pump.csv", None)]:
            self.succeed("monitor", "create", name, log, *PUMP, "--threshold", "5%",
                         *(months_from(start) if start else []))
            self.assertEqual(self.show(name)["overdue"], name == "unseen")
        self.assert_due(self.show("unseen"), *SEEN_OK_DUE)
        lines = self.succeed("monitor", "list").splitlines()
        self.assertEqual([line.split()[0] for line in lines[1:]], ["unseen", "between", "fresh"])
        self.assertRegex(lines[1], "OVERDUE +2021-01-13 ")
        self.assertEqual([each["overdue"] for each in self.json("monitor", "list")["monitors"]],
                         [True, False, False])
        watch = self.start("monitor", "watch", "unseen")
        for text in [lines[1], self.succeed("monitor", "show", "unseen"),
                     watch.wait_for(watch.output, "it printed")]:
            self.assertIn("OVERDUE", text)
            self.assertNotIn("BELOW", text)
        self.succeed("monitor", "observe", "unseen", "--time", "now", "--action", "new")
        self.assertFalse(self.show("unseen")["overdue"])

    def test_the_clock_alone_makes_a_monitor_overdue(self):
        self.succeed("monitor", "create", "a", self.file_with(SEEN_OK), *PUMP, "--threshold", "5%",
                     "--start", ago(seconds=7), "--time-unit", "second")
        text, lines = self.start("monitor", "watch"), self.start("monitor", "watch", "--json")
        lines.wait_for_line(stopReason=CONVERGED)
        lines.wait_for_line(name="monitors/a", overdue=True)
        text.wait_for(lambda: "   OVERDUE   inspect by" in text.output(), "it was overdue")
        self.assertEqual(self.show("a")["revision"], 1)


if __name__ == "__main__":
    unittest.main()
