"""`model draft`, `fit` and `--fitted`, in process and on a server."""
import contextlib
import csv
import io
import json
import random
import shlex
import unittest

from commands import CommandTest
from harness import clean_environment

RATES = [0.5, 0.3, 0.2]
WORDS = ["Good", "Fair", "Poor", "Failed"]
RISK = ["-p", 'P=? [F<=2 "Failed"]']
# Each evaluation takes long, and a search takes many.
QUEUE = ("ctmc const double up; const double down; module m x: [0..800]; "
         "[] x<800 -> up : (x'=x+1); [] x>0 -> down : (x'=x-1); endmodule")
QUEUE_LOG = "asset,time,observed\n" + "".join(
    f"q{n},{40 + n},x<{16 * n}\nq{n},{80 + 3 * n},x>{24 * n}\n" for n in range(1, 13))


def simulated(codes, heading="asset,time,observed", when=str):
    """200 assets that pass the codes at RATES, and are seen at the times 1 to 8."""
    chance = random.Random(16)
    rows = [heading]
    for asset in range(200):
        stays = [chance.expovariate(rate) for rate in RATES]
        for time in range(1, 9):
            grade = sum(sum(stays[:count]) < time for count in (1, 2, 3))
            rows.append(f"a{asset},{when(time)},{codes[grade]}")
    return "\n".join(rows) + "\n"


class LearningTest(CommandTest):
    def setUp(self):
        self.here = self.folder()
        self.enterContext(contextlib.chdir(self.here))

    def done(self, *words, status=0):
        done = self.run_command(*words)
        self.assertEqual(done.returncode, status, done.stderr)
        return done

    def learn(self, log, *flags):
        """Drafts m.prism from log.csv, and runs the command that this advises."""
        (self.here / "log.csv").write_text(log)
        advice = self.done("model", "draft", "log.csv", "--output", "m.prism", *flags).stderr
        command = next(line for line in advice.splitlines() if line.startswith("  whenabouts fit"))
        output = self.done(*shlex.split(command)[1:]).stdout
        return output, json.loads((self.here / "m.fit.json").read_text())

    def assert_true_rates(self, fit):
        self.assertEqual((fit["state"], fit["assetCount"]), ("FIT_STATE_CONVERGED", 200))
        self.assertEqual(len(fit["parameters"]), len(RATES))
        for parameter, rate in zip(fit["parameters"], RATES):
            self.assertLess(abs(parameter["estimate"] - rate), 3 * parameter["standardError"])

    def slow_fit(self):
        return ["fit", self.file_with(QUEUE), self.file_with(QUEUE_LOG), "--fit", "up=8,down=7"]

    def assert_interrupted(self):
        fit = self.start(*self.slow_fit(), "--json", "--save", "f.json")
        fit.wait_for_line(state="FIT_STATE_RUNNING")
        self.assertEqual(fit.interrupt(), 130, fit.errors())
        self.assertEqual(fit.lines()[-1]["state"], "FIT_STATE_CANCELLED")
        self.assertIn("nothing was saved", fit.errors())
        self.assertFalse((self.here / "f.json").exists())


class InProcess(LearningTest):
    def environment(self, **extra):
        return clean_environment(**extra)

    def test_from_a_log_to_a_fleet_with_ranges(self):
        output, fit = self.learn(simulated(WORDS))
        self.assert_true_rates(fit)
        for words in ["95% interval", "Correlations", "Expected", "AIC", "Converged"]:
            self.assertIn(words, output)
        fleet = ["fleet", "m.prism", "log.csv", *RISK]
        assets = json.loads(self.done(*fleet, "--fitted", "m.fit.json", "--json").stdout)["assets"]
        constants = ",".join(f"{each['name']}={each['estimate']}" for each in fit["parameters"])
        plain = json.loads(self.done(*fleet, "--const", constants, "--json").stdout)["assets"]
        self.assertEqual([each["max"] for each in assets], [each["max"] for each in plain])
        self.assertNotIn("estimatedRange", plain[-1])
        best = assets[-1]
        self.assertLess(best["estimatedRange"]["lower"], 0.95 * best["min"]["lower"])
        self.assertGreater(best["estimatedRange"]["upper"], 1.05 * best["max"]["upper"])
        table = self.done(*fleet, "--fitted", "m.fit.json").stdout
        self.assertRegex(table, "^Asset +Risk +Estimated 95% range")
        self.assertIn("an estimate, not a bound", table)
        sheet = self.done(*fleet, "--fitted", "m.fit.json", "--csv").stdout
        row = list(csv.DictReader(io.StringIO(sheet)))[-1]
        self.assertAlmostEqual(float(row["estimated_upper"]), best["estimatedRange"]["upper"])
        self.assertRegex(self.done("analyze", "m.prism", *RISK, "--fitted", "m.fit.json").stdout,
                         r"risk is about .*% to .*% \(a 95% range: an estimate, not a bound\)")

    def test_numbers_are_grades_and_no_chances(self):
        _, fit = self.learn(simulated([4, 3, 2, 1], "asset,time,grade"))
        self.assert_true_rates(fit)

    def test_a_grade_in_two_spellings_gets_a_legend(self):
        _, fit = self.learn(simulated([4, 3, 2, 1]).replace(",8,3\n", ",8,3.0\n"))
        self.assert_true_rates(fit)
        self.assertTrue((self.here / "m.legend.csv").exists())

    def test_own_columns_dates_and_a_legend_reach_the_fit(self):
        (self.here / "own codes.csv").write_text(
            "column,value,observed\n,A,as new\n,B,worn\n,C,worn // badly\n,D,gone\n")
        log = simulated("ABCD", "Tag no,Seen,Mark", lambda time: f"{2010 + time}-06-15T12:00")
        _, fit = self.learn(log, "--column", "asset=Tag no,time=Seen,observed=Mark", "--legend",
                            "own codes.csv", "--start", "first", "--time-unit", "year")
        self.assert_true_rates(fit)
        self.assertEqual(fit["timeUnit"], "year")
        self.refused("fitted per year", "analyze", "m.prism", "-p", "gone", "--fitted",
                     "m.fit.json", "--start", "2026-01-01", "--time-unit", "month")

    def test_a_rate_that_the_log_never_shows_is_named(self):
        output, fit = self.learn(simulated(WORDS), "--recovery")
        doubts = [each["name"] for each in fit["parameters"] if "standardError" not in each]
        self.assertEqual(doubts, ["rate_Fair_to_Good", "rate_Poor_to_Fair"])
        self.assertRegex(output, "rate_Fair_to_Good +RUNS TO 0")
        self.assertIn("did not settle 'rate_Fair_to_Good'",
                      self.done("analyze", "m.prism", *RISK, "--fitted", "m.fit.json").stdout)

    def test_json_is_a_fit_file_and_an_earlier_fit_holds_the_other_constants(self):
        _, saved = self.learn(simulated(WORDS))
        again = self.done("fit", "m.prism", "log.csv", "--fit", "rate_Good_to_Fair", "--fitted",
                          "m.fit.json", "--json").stdout
        fit = json.loads(again.splitlines()[-1])
        self.assertAlmostEqual(fit["logLikelihood"], saved["logLikelihood"], 4)
        self.assertEqual(sorted(fit["constants"]), ["rate_Fair_to_Poor", "rate_Poor_to_Failed"])
        self.assertEqual(sum(each["observed"] for each in fit["reports"]), 1600)
        self.assertRegex(self.succeed("inspect", "m.prism", "--fitted", self.file_with(again)),
                         "Fitted constants +rate_Good_to_Fair\n")

    def test_no_file_is_replaced_by_mistake(self):
        self.learn(simulated(WORDS))
        self.refused("m.prism exists already", "model", "draft", "--grades", "A,B", "--output",
                     "m.prism")
        fit = ["fit", "m.prism", "log.csv", "--fit", "rate_Good_to_Fair", "--save"]
        self.refused("would replace log.csv", *fit, "./log.csv")
        self.refused("no such folder", *fit, "nowhere/f.json")

    def test_a_draft_goes_to_standard_output(self):
        done = self.done("model", "draft", "--grades", "Good, Fair,Failed", "--phases", 3,
                         "--misreadings")
        self.assertIn("phase_index : [1..3]", done.stdout)
        self.assertIn("whenabouts fit model.prism LOG --fit rate_Good_to_Fair,", done.stderr)

    def test_a_fit_that_is_out_of_time_fails_and_is_not_saved(self):
        done = self.done(*self.slow_fit(), "--time-limit", 0.3, "--save", "f.json", status=1)
        self.assertIn("time limit", done.stderr)
        self.assertNotIn("Standard error", done.stdout)
        self.assertFalse((self.here / "f.json").exists())

    def test_malformed_arguments(self):
        self.refused("--grades", "model", "draft", status=2)
        self.refused("--phases", "model", "draft", "--grades", "A,B", "--phases", 0, status=2)
        self.refused("--fit", "fit", "m", "log", status=2)
        self.refused("NAME=GUESS", "fit", "m", "log", "--fit", "a=soon", status=2)

    def test_ctrl_c_shows_the_best_so_far(self):
        self.assert_interrupted()


class OnAServer(LearningTest):
    def setUp(self):
        super().setUp()
        self.serve_pump()

    def test_a_monitor_has_the_range_of_its_models_fit(self):
        _, fit = self.learn(simulated(WORDS))
        self.assert_true_rates(fit)
        self.succeed("model", "add", "m", "m.prism", "--fitted", "m.fit.json")
        self.succeed("monitor", "create", "a", "--model", "m", *RISK)
        self.succeed("monitor", "observe", "a", "--time", "1..2", "--observed", "Fair")
        shown = self.json("monitor", "show", "a")
        self.assertGreater(shown["estimatedRange"]["upper"], 1.05 * shown["max"]["upper"])
        self.assertIn("an estimate, not a bound", self.succeed("monitor", "show", "a"))
        self.assertRegex(self.succeed("monitor", "list"), "Estimated 95% range.*\n.* about ")
        self.refused("cannot change a model on the server", "analyze", "m", *RISK, "--fitted",
                     "m.fit.json")

    def test_ctrl_c_shows_the_best_so_far(self):
        self.assert_interrupted()


if __name__ == "__main__":
    unittest.main()
