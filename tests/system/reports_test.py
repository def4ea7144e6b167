"""Inputs that were once misread, refused or never answered, each with its true value."""
import json
import pathlib
import unittest

from commands import EXAMPLES, CommandTest
from harness import PUMP_PROPERTY, clean_environment

INPUTS = pathlib.Path(__file__).parent / "reports"
PUMP = [EXAMPLES / "pump.prism", "-p", PUMP_PROPERTY]
DATED_PUMP = [*PUMP, "--start", "2026-01-01", "--time-unit", "month"]
COURSE = [INPUTS / "course.prism", "-p", "P=? [F<=2 state=3]"]
DAILY = [INPUTS / "daily.prism", "-p", 'P=? [F<=14 "failed"]', "--start", "2026-01-01",
         "--time-unit", "day"]


class Reports(CommandTest):
    def environment(self, **extra):
        return clean_environment(**extra)

    def analyze(self, log, model, *flags):
        """Returns the last update, and the warnings."""
        logs = [INPUTS / log] if log else []
        done = self.run_command("analyze", model[0], *logs, *model[1:], *flags, "--json")
        self.assertEqual(done.returncode, 0, done.stderr)
        return json.loads(done.stdout.splitlines()[-1]), [
            line for line in done.stderr.splitlines() if not line.startswith("whenabouts: note: ")]

    def assert_encloses(self, answer, highest, lowest, slack=1e-9):
        for side, value in [("max", highest), ("min", lowest)]:
            self.assertLessEqual(answer[side]["lower"], value * (1 + slack))
            self.assertGreaterEqual(answer[side]["upper"], value * (1 - slack))
            self.assertLessEqual(answer[side]["upper"] - answer[side]["lower"], 1e-6)

    def assert_value(self, highest, lowest, log, model, *flags):
        self.assert_encloses(self.analyze(log, model, *flags)[0], highest, lowest)

    def assert_warns(self, pattern, log, model, *flags):
        self.assertRegex("\n".join(self.analyze(log, model, *flags)[1]), "warning: .*" + pattern)

    def assert_as_written(self, tidy, log, model, *flags):
        """The log has the answer of the `tidy` one."""
        expected = self.analyze(self.file_with(tidy), model)[0]
        answer = self.analyze(log, model, *flags)[0]
        for side in ("max", "min"):
            self.assertEqual(answer[side], expected[side])

    def legend(self, *entries):
        return ["--legend", self.file_with("\n".join(["column,value,observed", *entries]))]

    def test_an_outlook_keeps_the_form_of_the_bound(self):
        for bound, value in [("F=0", 0.333292196732), ("F>=2", 1)]:
            model = [INPUTS / "flip.prism", "-p", f"P=? [{bound} s=1]"]
            answer = self.analyze(None, model, "--outlook", 3)[0]
            self.assert_encloses(answer["outlook"][0], value, value)

    def test_a_rate_that_cancels_is_exact(self):
        model = [INPUTS / "cancelling-rate.prism", "-p", "P=? [F s=2]"]
        answer = self.analyze(None, model, "--relative-tolerance", 1e-10)[0]
        self.assert_encloses(answer, 1e-9, 1e-9, slack=1e-13)

    def test_a_tiny_window_ends(self):
        model = [INPUTS / "endless-scan.prism", "--quantity", "likelihood", "--tolerance", 1e-15]
        self.assert_value(0.4970685130611545, 0.4970685130611545, "endless-scan.csv", model,
                          "--time-limit", 2)

    def test_logs_with_one_meaning_are_answered_as_they_stand(self):
        paris = [*PUMP, "--start", "2026-01-01T00:00+01:00[Europe/Paris]", "--time-unit", "month"]
        for highest, lowest, *words in [
                (0.199405434043, 0.198208339684, "own-headings.csv", DAILY),
                (0.365735716321, 0.365735716321, "state-column.csv", COURSE),
                (0.193897194579, 0.193897194579, "missing-reading.csv", COURSE),
                (0.0395790518674, 0.0384350340427, "blank-observation.csv", DATED_PUMP),
                (0.0395790518674, 0.0384350340427, "row-twice.csv", DATED_PUMP),
                (0.0395790518674, 0.0384350340427, "merged-asset-cells.xlsx", DATED_PUMP,
                 "--asset", "P-101"),
                (0.053642561147, 0.020982665327, "month-format-57.xlsx", DATED_PUMP),
                (0.053642561147, 0.020982665327, "month-ends.xlsx", DATED_PUMP),
                (0.044661751526, 0.044661751526, "zone-in-brackets.csv", paris),
                (0.23742545583, 0.19361499792, "at-without-dashes.csv", DATED_PUMP,
                 "--at", "20270101")]:
            with self.subTest(words[0]):
                self.assert_value(highest, lowest, *words)

    def test_two_assets_are_not_mixed_in_silence(self):
        self.refused("2 assets ('17', '23')", "analyze", COURSE[0],
                     INPUTS / "two-participants.csv", *COURSE[1:])
        self.assert_as_written("time,observed\n1,state=2\n2,state=2\n", "two-participants.csv",
                               COURSE, "--asset", 17)
        self.assert_warns("'P-102'.*'P-101'", "machine-column-pump.csv", DATED_PUMP)
        self.assert_value(0.147938565103, 0.146486922654, "machine-column-pump.csv", DATED_PUMP,
                          "--asset", "P-101")

    def test_midnights_can_be_days(self):
        self.assert_warns("row 2.*--whole-days", "midnight-dates.csv", DAILY)
        self.assert_value(0.171740038277, 0.168360178768, "midnight-dates.csv", DAILY,
                          "--whole-days")

    def test_numbers_that_say_nothing_get_a_legend(self):
        self.assert_warns("row 2.*chance", "state-number-one.csv", COURSE)
        self.assert_as_written("time,state\n0,1\n1,1\n2.5,1\n4,1\n", "state-number-one.csv", COURSE,
                               *self.legend("observed,1,state=1"))
        self.assert_warns("row 2.*--legend", "constant-score.csv", DATED_PUMP)
        self.assert_value(0.727962022093, 0.727962022093, "constant-score.csv", DATED_PUMP,
                          *self.legend(*(f"observed,{n}/8,wear={n}" for n in range(9))))

    def test_ratings_get_a_legend(self):
        errors = self.refused("--legend", "analyze", PUMP[0], INPUTS / "good-fair-poor.csv",
                              *DATED_PUMP[1:])
        self.assertRegex(errors, "(?s)'Good'.*'Fair'.*'Poor'.*'failed', 'ok', 'worn'")
        self.assert_as_written(
            "date,observed\n2026-04-14,ok\n2026-05-19,worn\n2026-06-23,wear>5\n",
            "good-fair-poor.csv", DATED_PUMP,
            *self.legend(",Good,ok", ",Fair,worn", ",Poor,wear>5"))

    def test_a_likely_slip_is_named_by_its_row(self):
        monthly = [INPUTS / "monthly.prism", "-p", 'P=? [F<=24 "failed"]', "--start", "2010-01-01",
                   "--time-unit", "month"]
        self.assert_warns("row 2: 518 .*model time", "month-year-numbers.csv", monthly)
        self.assert_warns("row 3.*future", "year-typo.csv", DATED_PUMP)
        self.assert_warns("row 3.*decimal point", "comma-spill.csv", PUMP)
        self.assert_warns("row 4.*decimal point", "semicolon-max.csv", PUMP)
        for log, slip, mended, model, highest, lowest in [
                ("year-typo.csv", "2062", "2026", DATED_PUMP, 0.134642262683, 0.133019255808),
                ("comma-spill.csv", "4,5", "4.5,", PUMP, 0.00288606926492, 0.00288606926492),
                ("semicolon-max.csv", "0,5", "0.5", PUMP, 0.0675423971586, 0.0229593740916)]:
            with self.subTest(log):
                text = (INPUTS / log).read_text().replace(slip, mended)
                self.assert_value(highest, lowest, self.file_with(text), model)

    def test_a_second_sheet_is_named_and_can_be_read(self):
        self.assert_warns("sheet '2027'.*--sheet", "second-sheet.xlsx", DATED_PUMP)
        self.assert_value(0.136236707187, 0.135617499802, "second-sheet.xlsx", DATED_PUMP,
                          "--sheet", 2026, "--sheet", 2027)

    def test_a_column_for_each_year(self):
        self.assert_as_written("date,observed\n2026-01..2026-12,ok\n2027-01..2027-12,worn\n"
                               "2028-01..2028-12,worn\n", "column-per-year.csv", DATED_PUMP,
                               "--asset", "P-101")

    def test_a_new_part_is_not_worn(self):
        self.assert_value(0.25677416183, 0.234714429692, "work-done.csv", DAILY)

    def test_rows_may_share_their_day(self):
        self.assert_value(0.316086026307, 0.304235494922, "same-day-rows.csv", DAILY)

    def test_an_installation_date_is_named_and_can_be_read(self):
        months = ["--time-unit", "month"]
        self.assert_warns("Installed.*--column", "install-date.csv", PUMP,
                          "--start", "2024-01-10", *months)
        self.assert_value(0.0316688478058, 0.0314779308474, "install-date.csv", PUMP,
                          "--start", "2026-08-01", *months)
        # As a row, the date is its whole day. The risk is lowest if it was new at the day's end.
        youngest = self.analyze("install-date.csv", PUMP, "--start", "2026-08-02", *months)[0]
        for start in ["2024-01-10", "first"]:
            self.assert_value(0.0316688478058, youngest["min"]["upper"], "install-date.csv",
                              PUMP, "--start", start, *months, "--column", "new=Installed")

    def test_a_missing_replacement_is_suggested(self):
        self.refused("replace", "analyze", PUMP[0], INPUTS / "after-replacement.csv",
                     *DATED_PUMP[1:])

    def test_each_bridge_starts_in_its_own_year(self):
        log = "asset,built,seen,deck\na,1950,2016-05,6\nb,2005,2016-05,6\nb,2005,2017-05,N\n"
        deck = [INPUTS / "deck.prism", "-p", 'P=? [F<=10 "poor"]', "--time-unit", "year",
                "--at", "2018-12-31"]
        done = self.run_command(
            "fleet", deck[0], self.file_with(log), *deck[1:], "--start", "first", "--column",
            "time=seen,new=built", *self.legend("deck,N,"), "--json")
        self.assertEqual(done.returncode, 0, done.stderr)
        assets = json.loads(done.stdout)["assets"]
        self.assertEqual(len(assets), 2)
        for asset in assets:
            # It was seen in one state, so its age tells nothing more.
            alone = self.analyze(self.file_with("time,deck\n2016-05,6\n"), deck,
                                 "--start", "2000-01-01")[0]
            for side in ("max", "min"):
                self.assertAlmostEqual(asset[side]["upper"], alone[side]["upper"], delta=2e-6)


if __name__ == "__main__":
    unittest.main()
