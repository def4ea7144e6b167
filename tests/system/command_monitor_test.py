"""The `monitor` commands, against a real server."""
import unittest

from commands import CONVERGED, ENDLESS, EXAMPLES, PUMP, CommandTest


class MonitorCommands(CommandTest):
    def setUp(self):
        self.serve_pump()

    def create(self, name, *flags):
        return self.succeed("monitor", "create", name, EXAMPLES / "pump.csv", *PUMP, *flags)

    def show(self, name):
        return self.json("monitor", "show", name)

    def test_show_answers_for_what_was_observed(self):
        self.succeed("monitor", "create", "a", *PUMP)
        self.assertEqual(self.show("a")["observations"], [])
        self.succeed("monitor", "observe", "a", "--from", 5, "--to", 6, "--observed", "worn")
        self.succeed("monitor", "observe", "a", "--from", "3.", "--to", 4, "--observed", "ok")
        self.assertEqual(
            self.succeed("monitor", "observe", "a", "--time", "4..5", "--observed", "worn"),
            "Added observation 3 of a: worn at 4 to 5. That made revision 4.\n")
        shown = self.show("monitors/a")
        self.assert_pump_bounds(shown)
        self.assertEqual([each["id"] for each in shown["observations"]], [2, 3, 1])
        self.assertEqual((shown["name"], shown["revision"], shown["stopReason"]),
                         ("monitors/a", 4, CONVERGED))
        self.assertIn("The risk is between 2.08% and 5.38%", self.succeed("monitor", "show", "a"))

    def test_a_request_id_makes_observe_repeatable(self):
        self.create("a")
        observe = ["monitor", "observe", "a", "--time", 7, "--request-id", "visit-7", "--observed"]
        self.assertEqual(self.succeed(*observe, "worn"), self.succeed(*observe, "worn"))
        self.refused("visit-7", *observe, "failed")
        self.assertEqual(len(self.show("a")["observations"]), 4)

    def test_mistakes_are_corrected_and_retracted(self):
        log = self.file_with("from,to,observed\n3,4,worn\n4,4.5,worn\n5,6,worn\n8,9,failed\n")
        self.succeed("monitor", "create", "a", log, *PUMP)
        self.succeed("monitor", "correct", "a", 1, "--observed", "ok")
        self.succeed("monitor", "correct", "a", 2, "--from", 4, "--to", 5)
        self.succeed("monitor", "retract", "a", 4)
        self.assert_pump_bounds(self.show("a"))
        self.refused("no observation 4", "monitor", "retract", "a", 4)
        history = self.succeed("monitor", "history", "a").splitlines()
        self.assertRegex(history[1], r"^4 .* removed 4 \(was failed at 8 to 9\) .* 2.08% to 5.38%$")
        self.assertEqual([each["revision"] for each in
                          self.json("monitor", "history", "a")["revisions"]], [4, 3, 2, 1])

    def test_refused_observations_change_nothing(self):
        self.create("a")
        observe = ["monitor", "observe", "a", "--observed"]
        self.refused("wron", *observe, "wron", "--time", 7)
        self.refused("--time", *observe, "worn", status=2)
        self.refused("--to", *observe, "worn", "--from", 7, status=2)
        self.refused("excludes", *observe, "worn", "--from", 7, "--to", 8, "--time", 7, status=2)
        self.refused("one time", *observe, "worn", "--from", "7|8", "--to", 9, status=2)
        self.refused("empty", "monitor", "correct", "a", 1, "--time", 3, "--observed", "", status=2)
        self.refused("--observed", "monitor", "correct", "a", 1, status=2)
        self.refused("'x'", "monitor", "retract", "a", "x", status=2)
        self.assertEqual(self.show("a")["revision"], 1)

    def test_update_changes_only_what_it_is_given(self):
        self.create("a", "--threshold", 0.01, "--outlook", "3,12", "--influence", "--tolerance",
                    1e-3, "--start", "2026-01-01", "--time-unit", "month", "--follow", "7d")
        expected = self.show("a")["settings"]
        self.assertEqual(expected["followPeriodSeconds"], 7 * 86400)
        self.succeed("monitor", "update", "a", "--threshold", 0, "--outlook", 9)
        expected["question"].update(threshold=0, horizons=[9])
        self.assertEqual(self.show("a")["settings"], expected)
        self.succeed("monitor", "update", "a", "--unset", "threshold,follow,tolerance")
        del expected["question"]["threshold"], expected["question"]["tolerance"]
        self.assertEqual(self.show("a")["settings"], {**expected, "followPeriodSeconds": 0})
        self.assert_pump_bounds(self.show("a"))
        self.refused("give a setting", "monitor", "update", "a", status=2)
        self.refused("not a period", "monitor", "update", "a", "--follow", "daily", status=2)

    def test_a_threshold_in_per_cent_gets_a_warning(self):
        self.create("a", "--threshold", 0.99)
        self.succeed("monitor", "create", "mean", "--model", "pump", "-p", "T=? [F failed]",
                     "--threshold", 5)
        for words in [["monitor", "create", "b", *PUMP], ["monitor", "update", "a"],
                      ["monitor", "import", EXAMPLES / "pump-fleet.csv", *PUMP],
                      ["analyze", *PUMP[1:]], ["job", "submit", *PUMP[1:]]]:
            done = self.run_command(*words, "--threshold", 1)
            self.assertEqual(done.returncode, 0)
            self.assertIn("never above the threshold of 1; write 5% or 0.05", done.stderr, words)

    def test_dates_are_read_with_the_calendar(self):
        self.succeed("monitor", "create", "a", *PUMP, "--start", "2026-01-01", "--time-unit", "day")
        self.succeed("monitor", "observe", "a", "--from", "2026-01-02", "--to", "2026-01-03",
                     "--observed", "ok")
        self.assertEqual(self.show("a")["observations"][0]["window"],
                         [{"earliest": 1, "latest": 3}])

    def test_import_can_be_repeated(self):
        fleet = ["monitor", "import", EXAMPLES / "pump-fleet.csv", *PUMP, "--prefix", "site/"]
        self.assertRegex(self.succeed(*fleet), r"site/south +new +3 +0\n")
        self.assertEqual([(each["addedObservations"], each["skippedObservations"])
                          for each in self.json(*fleet)["monitors"]], [(0, 2), (0, 3)])
        self.assert_pump_bounds(self.show("site/south"))
        self.refused("'asset' column", "monitor", "import", EXAMPLES / "pump.csv", *PUMP)
        self.refused("model add", "monitor", "import", EXAMPLES / "pump-fleet.csv", "--model",
                     "valve", "-p", "ok")

    def test_list_puts_the_worst_first(self):
        for name, threshold in [("a", 0.1), ("b", 0.04), ("c", 0.01)]:
            self.create(name, "--threshold", threshold)
            self.show(name)
        self.succeed("monitor", "create", "0-new", *PUMP, "--threshold", 0.1)
        self.show("0-new")
        rows = self.succeed("monitor", "list").splitlines()[1:]
        self.assertEqual([row.split()[0] for row in rows], ["c", "b", "a", "0-new"])
        self.assertRegex(rows[1], r"2\.08% to 5\.38% +DEPENDS ON TIMING +6 +1 +worn at 5 to 6$")
        self.succeed("monitor", "remove", "c")
        self.assertEqual([each["name"] for each in self.json("monitor", "list")["monitors"]],
                         ["monitors/b", "monitors/a", "monitors/0-new"])
        self.refused("no monitor named 'c'", "monitor", "remove", "c")

    def test_users_text_stays_text(self):
        self.refused("control", "monitor", "create", "a\x1b[2J", *PUMP)
        self.succeed("monitor", "create", "monitors/monitors/\"a\"", *PUMP)
        self.connect(self.address).AppendObservations(
            name='monitors/monitors/"a"',
            observations=[{"window_text": "1", "observed": "ok\n", "place": "\x1b[2J\x9b2J"}])
        self.assertIn('\nmonitors/monitors/"a" ', self.succeed("monitor", "list"))
        for command in ["show", "history"]:
            self.assertNotRegex(self.succeed("monitor", command, 'monitors/monitors/"a"'),
                                "[\x1b\x9b]")
        self.assertEqual(self.show('monitors/monitors/"a"')["name"], 'monitors/monitors/"a"')

    def test_show_without_waiting_says_that_it_is_not_done(self):
        self.succeed("model", "add", "table", EXAMPLES / "philosophers.prism")
        self.succeed("monitor", "create", "a", EXAMPLES / "philosophers.csv", "--model", "table",
                     *ENDLESS)
        self.assertRegex(self.succeed("monitor", "show", "a", "--no-wait"),
                         "no bounds yet|still being narrowed")

    def test_watch_follows_one_monitor_until_it_is_removed(self):
        self.create("a")
        watch = self.start("monitor", "watch", "a", "--json")
        text = self.start("monitor", "watch")
        self.assert_pump_bounds(watch.wait_for_line(revision=1, stopReason=CONVERGED))
        self.succeed("monitor", "observe", "a", "--time", 7, "--observed", "worn")
        last = watch.wait_for_line(name="monitors/a", revision=2, stopReason=CONVERGED)
        self.assertEqual(last["max"]["upper"], self.show("a")["max"]["upper"])
        text.wait_for(lambda: "a   revision 2" in text.output(), "it showed the revision")
        self.succeed("monitor", "remove", "a")
        self.assertEqual(watch.wait(), 1)
        self.assertEqual(watch.lines()[-1], {"name": "monitors/a", "deleted": True})
        self.assertIn("was removed", watch.errors())
        text.wait_for(lambda: text.output().endswith("a   removed"), "it showed the removal")
        self.assertEqual((text.interrupt(), text.errors()), (0, ""))
        self.refused("no monitor named 'a'", "monitor", "watch", "a")


if __name__ == "__main__":
    unittest.main()
