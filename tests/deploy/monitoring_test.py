"""The alert rules and the Grafana dashboard, with a real Prometheus on real replicas."""
import json
import re
import subprocess
import unittest
import urllib.error
import urllib.parse

import yaml

from checks import DEPLOY, run
from cluster import TOKEN, ClusterTest, fetch
from harness import PUMP_MAX, PUMP_MIN, PUMP_PROPERTY, ROOT, example, wait_until
from postgres import free_port

ALERTS = DEPLOY / "prometheus/alerts.yml"
RISK = "Risk of above at its last answer"
VARIABLES = {"$job": "whenabouts", "$monitor": "above", "$__rate_interval": "1m"}


def dashboard_queries():
    """By the panel's title and the legend."""
    text = (DEPLOY / "grafana/whenabouts.json").read_text()
    for name, value in VARIABLES.items():
        text = text.replace(name, value)
    dashboard = json.loads(text)
    queries = {(panel["title"], target["legendFormat"]): target["expr"]
               for panel in dashboard["panels"] for target in panel["targets"]}
    for variable in dashboard["templating"]["list"][1:]:
        series, label = re.fullmatch(r"label_values\((.*), (\w+)\)", variable["query"]).groups()
        queries[variable["name"], ""] = f'count by ({label}) ({series})'
    return queries


class Monitoring(ClusterTest):
    def start_prometheus(self):
        """With the shipped configuration, but for the targets, the token's place and the pace."""
        folder = self.folder()
        (folder / "token").write_text(TOKEN + "\n")
        configuration = yaml.safe_load((DEPLOY / "prometheus/prometheus.yml").read_text())
        configuration["global"] = {"scrape_interval": "500ms", "evaluation_interval": "500ms"}
        configuration["rule_files"] = [str(ALERTS.parent / each)
                                       for each in configuration["rule_files"]]
        [scrape] = configuration["scrape_configs"]
        scrape["authorization"]["credentials_file"] = str(folder / "token")
        del scrape["dns_sd_configs"]
        scrape["static_configs"] = [{"targets": list(map(self.http_address, self.replicas))}]
        (folder / "prometheus.yml").write_text(json.dumps(configuration))
        self.prometheus = f"127.0.0.1:{free_port()}"
        process = self.enterContext(subprocess.Popen(
            ["prometheus", "--config.file=prometheus.yml", "--storage.tsdb.path=data",
             f"--web.listen-address={self.prometheus}", "--log.level=error"], cwd=folder))
        self.addCleanup(process.kill)

        def is_ready():
            self.assertIsNone(process.poll())
            try:
                return fetch(f"http://{self.prometheus}/-/ready")
            except urllib.error.URLError:
                return False
        wait_until(is_ready, "Prometheus is ready")

    def query(self, expression):
        url = f"http://{self.prometheus}/api/v1/query?query={urllib.parse.quote(expression)}"
        return json.loads(fetch(url))["data"]["result"]

    def values(self, expression):
        return [float(each["value"][1]) for each in self.query(expression)]

    def test_rules_and_panels_find_what_replicas_export(self):
        api = self.api_of(self.add_replica())
        self.add_replica()
        api.add_pump()
        for name, threshold in [("above", 0.01), ("between", 0.03), ("below", 0.1)]:
            api.CreateMonitor(monitor_id=name, evidence={"log": example("pump.csv")}, settings={
                "model": "models/pump",
                "question": {"property": PUMP_PROPERTY, "threshold": threshold}})
            api.GetMonitor(name=f"monitors/{name}", wait=True)
        api.CreateMonitor(monitor_id="unseen", evidence={"log": example("pump.csv")}, settings={
            "model": "models/pump",
            "question": {"property": PUMP_PROPERTY, "threshold": 0.1,
                         "calendar": {"start": "2020-01-01", "time_unit": "TIME_UNIT_MONTH"}}})
        api.GetMonitor(name="monitors/unseen", wait=True)
        self.start_prometheus()
        wait_until(lambda: self.values("count(count_over_time(whenabouts_workers[1m]) > 2)") == [2],
                   "both replicas have been scraped a few times")

        self.assertCountEqual(
            [(each["metric"]["alertname"], each["metric"]["monitor"])
             for each in self.query('ALERTS{alertstate="firing"}')],
            [("WhenaboutsRiskAboveThreshold", "above"),
             ("WhenaboutsMonitorOverdue", "unseen"),
             ("WhenaboutsRiskDependsOnTiming", "between")])
        queries = dashboard_queries()
        for key, expression in queries.items():
            self.assertTrue(self.query(expression), key)
        for name in set(re.findall(r"\bwhenabouts_\w+", ALERTS.read_text() + str(queries))):
            self.assertTrue(self.query(name), name)
        self.assertEqual(self.values(queries["Above threshold", "Above threshold"]), [1])
        self.assertEqual(self.values(queries["Failed", "Failed"]), [0])
        self.assertEqual(self.values(queries["Overdue", "Overdue"]), [1])
        [days] = self.values(queries["Days until due, at least", "{{monitor}}"])
        self.assertLess(days, -1000)
        [upper] = self.values(queries[RISK, "at most"])
        [lower] = self.values(queries[RISK, "at least"])
        self.assertTrue(PUMP_MIN - 2e-6 <= lower <= PUMP_MIN, lower)
        self.assertTrue(PUMP_MAX <= upper <= PUMP_MAX + 2e-6, upper)

        self.database.stop()
        wait_until(lambda: self.query('ALERTS{alertname="WhenaboutsStoreDown"}'), "it is noticed")
        self.assertEqual(self.query(queries[RISK, "at most"]), [])
        self.assertEqual(self.query(queries["Failed", "Failed"]), [])
        self.database.start()


class Rules(unittest.TestCase):
    def test_they_fire_when_they_should(self):
        tests = ROOT / "tests/deploy/alerts_test.yml"
        run("promtool", "test", "rules", tests)
        run("promtool", "check", "config", "--syntax-only", DEPLOY / "prometheus/prometheus.yml")
        self.assertEqual(set(re.findall(r"alert: (\w+)", ALERTS.read_text())),
                         set(re.findall(r"alertname: (\w+)", tests.read_text())))
