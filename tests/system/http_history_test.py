"""Actions, starts and due dates on the JSON routes."""
import unittest

from harness import PUMP_PROPERTY, example, file_of
from http_client import HttpTest, events

DUE = {"property": PUMP_PROPERTY, "threshold": 0.2, "due": True}


class HistoryRoutes(HttpTest):
    def setUp(self):
        self.client = self.http(self.serve())
        self.assertEqual(self.client.add_pump()["model"]["initialStateCount"], 1)

    def messages(self, route, evidence, question):
        body = {"model": "models/pump", "evidence": evidence, "question": question}
        return [data for name, data in events(self.client.open(route, body)) if name is None]

    def test_every_update_encloses_the_due_date(self):
        updates = [each["update"] for each in self.messages(
            "POST /v1/analyze", {"log": example("pump-repaired.csv")}, DUE)]
        for name, time in [("some", 22.6977227), ("every", 23.45289247)]:
            for update in updates:
                due = update["due"][name]
                self.assertEqual(set(due), {"lower", "upper"})
                self.assertTrue(due["lower"] - 1e-6 <= time <= float(due["upper"]) + 1e-6, due)

    def test_a_time_that_never_comes_has_no_date(self):
        question = {**DUE, "threshold": 1,
                    "calendar": {"start": "2020-01-01", "timeUnit": "TIME_UNIT_MONTH"}}
        [asset] = [asset for each in self.messages(
            "POST /v1/fleet:analyze", {"log": example("pump.csv")}, question)
            for asset in each["assets"]]
        self.assertEqual(asset["due"]["some"], {"lower": "Infinity", "upper": "Infinity"})
        self.assertFalse(asset["overdue"])

    def test_a_log_with_its_own_words_for_actions(self):
        log = file_of("log.csv", "asset,Built,date,Work\np,2019,2021-03-04,Swapped\n")
        read = self.client.ok("POST /v1/logs:inspect", {
            "model": "models/pump", "calendar": {"start": "first", "timeUnit": "TIME_UNIT_MONTH"},
            "evidence": {"log": log, "logFormat": {
                "columns": [{"role": "COLUMN_ROLE_NEW", "heading": "Built"},
                            {"role": "COLUMN_ROLE_ACTION", "heading": "Work"}],
                "legend": [{"column": "Work", "value": "Swapped", "action": "(wear'=1)"}]}}})
        self.assertEqual(
            [(each["windowText"][:10], each["action"])
             for each in read["assets"][0]["observations"]],
            [("2019-01-01", "new"), ("2021-03-04", "(wear'=1)")])

    def test_a_correction_keeps_an_action_unless_it_removes_it(self):
        self.client.ok("POST /v1/monitors", {
            "monitorId": "a", "settings": {"model": "models/pump", "question": DUE},
            "evidence": {"observations": [
                {"windowText": "3..4", "observed": "worn", "action": "new"}]}})
        route = "PATCH /v1/monitors/a/observations/1"
        kept = self.client.ok(route, {"observation": {"observed": "ok"}})["observation"]
        self.assertEqual((kept["observed"], kept["action"]), ("ok", "new"))
        self.assertEqual(self.client(route, {"observation": {"action": "new"},
                                             "removeAction": True}).refusal,
                         (400, "INVALID_REQUEST"))
        self.assertEqual(self.client.ok(route, {"removeAction": True})["observation"]["action"], "")


if __name__ == "__main__":
    unittest.main()
