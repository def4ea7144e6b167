"""`fleet`, `inspect` of a log, and imports of a log with its own columns and codes."""
import csv
import io
import json
import os
import pty
import subprocess
import unittest

from commands import CONVERGED, EXAMPLES, PUMP, CommandTest
from harness import COMMAND, PATIENCE, PUMP_PROPERTY, clean_environment

MODEL = EXAMPLES / "pump.prism"
RISK = ["-p", PUMP_PROPERTY]
# "south" has the rows of examples/pump.csv.
EXPORT = ("Tag,Earliest seen,Latest seen,\"Grade, overall\"\n"
          "north,3,4,A\nsouth,3,4,A\nsouth,4,5,B\nsouth,5,6,B\n")
COLUMNS = ["--column", "asset=Tag,from=Earliest seen", "--column", "to=Latest seen",
           "--column", "observed=Grade, overall"]
LEGEND = "column,value,observed\n,A,ok\n,B,worn\n"
FUSE = "ctmc const double load; module m blown: bool; [] !blown -> load : (blown'=true); endmodule"


class Fleet(CommandTest):
    """In process."""

    def environment(self, **extra):
        return clean_environment(**extra)

    def format(self):
        return [*COLUMNS, "--legend", self.file_with(LEGEND)]

    def fleet(self, log, *flags, model=MODEL):
        done = self.run_command("fleet", model, self.file_with(log), *flags)
        self.assertEqual(done.returncode, 0, done.stderr)
        return done

    def assets(self, log, *flags, **options):
        return json.loads(self.fleet(log, *flags, "--json", **options).stdout)["assets"]

    def test_the_worst_comes_first_with_tight_bounds_and_its_verdict(self):
        south, north = self.assets(EXPORT, *RISK, *self.format(), "--threshold", "1%")
        self.assertEqual([(each["name"], each["verdict"], each["stopReason"], each["asOf"])
                          for each in (south, north)],
                         [("south", "VERDICT_ABOVE", CONVERGED, {"earliest": 5, "latest": 6}),
                          ("north", "VERDICT_BELOW", CONVERGED, {"earliest": 3, "latest": 4})])
        self.assert_pump_bounds(south)
        table = self.fleet(EXPORT, *RISK, *self.format(), "--outlook", 12).stdout.splitlines()
        self.assertRegex(table[0], "^Asset +Risk +Horizon 12 +As of +Observations$")
        self.assertRegex(table[1], "^south +2.08% to 5.38% +15.7% to 23.5% +5 to 6 +3$")

    def test_a_bad_asset_fails_alone(self):
        log = ("asset,time,observed\ntypo,1,okk\nback,1,failed\nback,2,ok\nfine,1,ok\n"
               "when,soon,ok\n")
        done = self.fleet(log, *RISK, "--json")
        assets = json.loads(done.stdout)["assets"]
        self.assertEqual([(each["name"], each.get("failure", {}).get("reason")) for each in assets],
                         [("fine", None), ("back", "IMPOSSIBLE_EVIDENCE"),
                          ("typo", "INVALID_QUESTION"), ("when", "INVALID_EVIDENCE")])
        self.assertIn("row 6", assets[3]["failure"]["message"])
        self.assertIn("no answer for 3 of 4 assets", done.stderr)
        self.assertRegex(self.fleet(log, *RISK).stdout, r"No answer\n  back\n    .*row 4")
        self.succeed("analyze", MODEL, self.file_with(log), *RISK, "--asset", "fine")
        none = self.run_command("fleet", MODEL, self.file_with(log), *RISK, "--asset", "typo")
        self.assertEqual(none.returncode, 1)

    def test_a_mistake_in_the_question_is_said_once(self):
        errors = self.refused("faild", "fleet", MODEL, EXAMPLES / "pump-fleet.csv", "-p", '"faild"')
        self.assertEqual(len(errors.splitlines()), 1)

    def test_csv_keeps_names_as_text_and_rounds_outwards(self):
        log = 'asset,time,observed\n=1+1,1,ok\n"a;@b ""c""",2,ok\nSüd,3,ok\nbad,1,okk\n'
        text = self.fleet(log, *RISK, "--csv").stdout
        self.assertEqual(text[0], "\ufeff")
        rows = list(csv.DictReader(io.StringIO(text[1:])))
        self.assertEqual([row["asset"] for row in rows], ["Süd", "a;'@b \"c\"", "'=1+1", "bad"])
        self.assertIn("'okk'", rows[3]["failure"])
        exact = self.assets(log, *RISK)[0]["max"]
        self.assertLessEqual(float(rows[0]["max_lower"]), exact["lower"])
        self.assertGreaterEqual(float(rows[0]["max_upper"]), exact["upper"])
        self.assertAlmostEqual(float(rows[0]["max_upper"]), exact["upper"], places=12)

    def test_an_answer_older_than_its_horizon_is_stale(self):
        log = "asset,date,observed\nold,2020-03-05,ok\n"
        dated = ["--start", "2020-01-01", "--time-unit", "month"]
        done = self.fleet(log, *RISK, *dated)
        self.assertRegex(done.stdout, "2020-03-05 00:00 to 2020-03-06 00:00 .*STALE")
        self.assertRegex(done.stderr, "warning: .*row 2.*--at now")
        for fresh in ([*RISK, "--at", "now"], ["-p", 'P=? [F<=6000 "failed"]']):
            self.assertFalse(self.assets(log, *fresh, *dated)[0]["stale"])

    def test_a_column_gives_each_asset_its_constant(self):
        log = "asset,time,blown,load\nlight,1,false,0.5\nheavy,1,false,2\n"
        words = [log, "-p", "P=? [F<=1 blown]"]
        heavy, light = self.assets(*words, model=self.file_with(FUSE))
        self.assertEqual(heavy["constants"], {"load": "2"})
        self.assertAlmostEqual(heavy["max"]["upper"], 0.8646647, places=6)
        self.assertAlmostEqual(light["max"]["upper"], 0.3934693, places=6)
        for each in self.assets(*words, "--const", "load=1", model=self.file_with(FUSE)):
            self.assertAlmostEqual(each["max"]["upper"], 0.6321206, places=6)

    def test_a_dash_is_standard_input(self):
        done = subprocess.run([COMMAND, "fleet", MODEL, "-", *RISK, *self.format(), "--json"],
                              input=EXPORT, capture_output=True, text=True, timeout=PATIENCE,
                              env=self.environment())
        self.assert_pump_bounds(json.loads(done.stdout)["assets"][0])
        self.assertIn("note: standard input: read 'Tag' as the asset", done.stderr)
        self.refused("not both", "fleet", MODEL, "-", *RISK, "--legend", "-")

    def test_a_terminal_gets_a_progress_bar(self):
        screen, terminal = pty.openpty()
        self.addCleanup(os.close, screen)
        self.addCleanup(os.close, terminal)
        subprocess.run([COMMAND, "fleet", MODEL, EXAMPLES / "pump-fleet.csv", *RISK], check=True,
                       stdout=subprocess.DEVNULL, stderr=terminal, timeout=PATIENCE,
                       env=self.environment(TERM="xterm"))
        shown = b""
        while b"answered" not in shown or not shown.endswith(b"\r\x1b[J"):
            shown += os.read(screen, 4096)
        self.assertRegex(shown.decode(), r"\[[#.]{30}\] +\d+%  answered \d of 2")

    def test_inspect_shows_the_log_and_all_its_problems(self):
        shown = self.succeed("inspect", MODEL, self.file_with(EXPORT), *self.format())
        self.assertRegex(shown, r"Grade, overall +observed\n")
        self.assertRegex(shown, r"south: 3 observations\n.*\n  row 3 +ok +3 to 4\n")
        log = "time,observed\n" + "".join(f"{row},code{row}\n" for row in range(2, 32))
        done = self.run_command("inspect", MODEL, self.file_with(log), "--json")
        self.assertEqual((done.returncode, json.loads(done.stdout)["problemCount"]), (1, 30))
        self.assertEqual(done.stderr.count("whenabouts: problem: "), 20)


class FleetOnAServer(Fleet):
    def setUp(self):
        self.serve_pump()

    def environment(self, **extra):
        return CommandTest.environment(self, **extra)


class Import(CommandTest):
    def setUp(self):
        self.serve_pump()

    def load(self, log, *flags):
        return self.run_command("monitor", "import", self.file_with(log), *PUMP, *flags, "--json")

    def test_monitors_remember_the_columns_and_codes(self):
        first = self.load(EXPORT.replace("south,5,6,B\n", ""), *COLUMNS, "--legend",
                          self.file_with(LEGEND))
        self.assertEqual(first.returncode, 0, first.stderr)
        self.succeed("monitor", "update", "south", "--threshold", "5%")
        second = self.load(EXPORT)
        self.assertRegex(second.stderr, "note: .*the monitor 'north' remembers")
        self.assertEqual([each["addedObservations"] for each in
                          json.loads(second.stdout)["monitors"]], [0, 1])
        self.assert_pump_bounds(self.json("monitor", "show", "south"))
        self.assertRegex(self.succeed("monitor", "show", "south"),
                         "Log format +asset=Tag, .*; a legend of 2 codes")
        for name in ("north", "south"):
            self.succeed("monitor", "update", name, "--unset", "log-format")
        self.assertEqual(self.load(EXPORT).returncode, 1)

    def test_keep_going_leaves_out_only_the_bad_assets(self):
        log = "asset,time,observed\ntypo,1,okk\nfine,1,ok\nback,1,failed\nback,2,ok\n"
        self.assertEqual(self.load(log).returncode, 1)
        self.assertEqual(self.json("monitor", "list")["monitors"], [])
        done = self.load(log, "--keep-going")
        self.assertEqual(done.returncode, 0)
        self.assertIn("left out 2 of 3 assets", done.stderr)
        self.assertEqual(["failure" in each for each in json.loads(done.stdout)["monitors"]],
                         [True, False, True])
        self.assertEqual([each["name"] for each in self.json("monitor", "list")["monitors"]],
                         ["monitors/fine"])

    def test_a_setting_that_is_ignored_is_named(self):
        log = "asset,time,observed\na,1,ok\n"
        self.assertNotIn("warning", self.load(log, "--threshold", 0.1).stderr)
        self.assertNotIn("warning", self.load(log, "--threshold", "10%").stderr)
        self.assertRegex(self.load(log, "--threshold", 0.2).stderr,
                         "warning: .*threshold is ignored for 'a'")

    def test_a_model_with_open_constants_serves_assets_that_differ(self):
        self.refused("--open", "model", "add", "fuse", self.file_with(FUSE))
        self.assertRegex(self.succeed("model", "add", "fuse", self.file_with(FUSE), "--open"),
                         "Open constants +load\n")
        question = ["-p", "P=? [F<=1 blown]"]
        log = self.file_with("asset,time,blown,load\nlight,1,false,0.5\nheavy,1,false,2\n")
        self.succeed("monitor", "import", log, "--model", "fuse", *question)
        self.succeed("monitor", "update", "light", "--const", "load=1")
        for name, risk in [("heavy", 0.8646647), ("light", 0.6321206)]:
            self.assertAlmostEqual(self.json("monitor", "show", name)["max"]["upper"], risk,
                                   places=6)
        self.assertIn("63.212%", self.succeed("analyze", "fuse", *question, "--const", "load=1"))
        self.refused("'load'", "monitor", "create", "c", "--model", "fuse", *question)

    def test_a_job_keeps_its_warnings(self):
        log = self.file_with("time,observed\n1,0.5\n")
        job = self.run_command("job", "submit", "pump", log, *RISK).stdout.strip()
        for command in ("watch", "show"):
            self.assertRegex(self.run_command("job", command, job).stderr, "warning: .*row 2")


if __name__ == "__main__":
    unittest.main()
