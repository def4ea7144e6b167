"""Measures the bytes that monitors take, for docs/operations.md.

PYTHONPATH=tests/system /usr/bin/python3 tests/deploy/footprint.py
"""
import concurrent.futures
import contextlib
import pathlib
import re
import tempfile
import uuid

from checks import run
from cluster import fetch
from harness import PUMP_PROPERTY, Api, Daemon, wait_until
from postgres import Postgres

MONITORS = 2000
OBSERVATIONS = 24
SETTINGS = {"model": "models/pump",
            "question": {"property": PUMP_PROPERTY, "threshold": 0.05, "tolerance": 1e-2}}
NAMES = [f"monitors/pump-{number:05}" for number in range(MONITORS)]


def observation(number):
    return {"window": [{"earliest": number / 4, "latest": number / 4 + 0.01}], "observed": "smooth"}


@contextlib.contextmanager
def served(store):
    with contextlib.closing(Daemon("--store", store)) as server:
        api = Api(server.address)
        wait_until(lambda: api.GetServerStatus().store_available, "the monitors are read")
        yield server, api


def create(api, name):
    api.CreateMonitor(monitor_id=name.removeprefix("monitors/"), settings=SETTINGS)


def append_many(api, name):
    api.AppendObservations(name=name, observations=list(map(observation, range(OBSERVATIONS))))


def append_one(api, name):
    api.AppendObservations(name=name, observations=[observation(OBSERVATIONS)],
                           request_id=str(uuid.uuid4()))


def footprint(store):
    """Of a server that has just started."""
    with served(store) as (server, api):
        status = pathlib.Path(f"/proc/{server.process.pid}/status").read_text()
        resident = int(re.search(r"VmRSS:\s*(\d+)", status)[1]) * 1024
        metrics = fetch(server.url + "/metrics")
        return {"resident": resident, "metrics": len(metrics), "series": metrics.count("\n")}


def measure(store, sizes):
    with served(store) as (_, api):
        api.add_pump()
    before = footprint(store) | sizes()
    print("empty", before)
    for step in [create, append_many, append_one]:
        with served(store) as (_, api):
            for name in NAMES:
                step(api, name)
            for name in NAMES:
                api.GetMonitor(name=name, wait=True)
        now = footprint(store) | sizes()
        print(step.__name__, "adds for each monitor",
              {key: added for key in now if (added := round((now[key] - before[key]) / MONITORS))})
        before = now


def connections(uri):
    """That one server holds after many calls at once. It closes none that it has opened."""
    with served(uri) as (_, api), concurrent.futures.ThreadPoolExecutor(64) as pool:
        list(pool.map(lambda name: api.GetMonitor(name=name), NAMES))
        return int(run("psql", "-XAtc", "SELECT count(*) FROM pg_stat_activity "
                       "WHERE application_name = 'whenaboutsd'", uri))


def table_sizes(listing):
    return {table: int(size) for table, size in (line.split("|") for line in listing.split())}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        file = f"{folder}/store.db"
        measure(file, lambda: table_sizes(run(
            "sqlite3", file, "SELECT tbl_name, sum(pgsize) FROM dbstat "
            "JOIN sqlite_schema USING (name) GROUP BY 1")))
    with Postgres() as database:
        measure(database.uri, lambda: table_sizes(run(
            "psql", "-XAtq", "-c", "VACUUM FULL", "-c",
            "SELECT relname, pg_total_relation_size(relid) FROM pg_stat_user_tables",
            database.uri)))
        print("connections", connections(database.uri))
