"""The commands of docs/operations.md: backup, restore, and the move to PostgreSQL."""
import signal

from checks import run
from harness import DAEMON, PUMP_SETTINGS, SystemTest, example
from postgres import Postgres

NAME = "monitors/a"


class Backup(SystemTest):
    def filled(self, store):
        """A running server, and what it says about its one monitor."""
        server = self.serve("--store", store)
        api = self.connect(server.address)
        api.add_pump()
        api.CreateMonitor(monitor_id="a", settings=PUMP_SETTINGS,
                          evidence={"log": example("pump.csv")})
        return server, api.GetMonitor(name=NAME, wait=True)

    def append(self, server):
        api = self.connect(server.address)
        api.AppendObservations(name=NAME, observations=[{"window_text": "7", "observed": "worn"}])
        self.assertEqual(api.GetMonitor(name=NAME, wait=True).monitor.update_revision, 2)

    def assert_holds(self, store, monitor):
        server = self.serve("--store", store)
        self.assertEqual(self.connect(server.address).GetMonitor(name=NAME), monitor)
        self.append(server)

    def test_sqlite(self):
        folder = self.folder()
        server, monitor = self.filled(folder / "whenabouts.db")
        run("sqlite3", "whenabouts.db", "VACUUM INTO 'backup.db'", cwd=folder)
        self.append(server)
        server.stop(signal.SIGKILL)
        run("rm", "whenabouts.db-wal", "whenabouts.db-shm", cwd=folder)
        run("cp", "backup.db", "whenabouts.db", cwd=folder)
        self.assert_holds(folder / "whenabouts.db", monitor)

    def test_postgresql(self):
        dump = self.folder() / "backup.dump"
        old, new = self.enterContext(Postgres()), self.enterContext(Postgres())
        server, monitor = self.filled(old.uri)
        run("pg_dump", "--format=custom", "--file", dump, old.uri)
        self.append(server)
        run("pg_restore", "--no-owner", "--single-transaction", "--dbname", new.uri, dump)
        self.assert_holds(new.uri, monitor)
        self.assertEqual(run("psql", "-XAtc", "SELECT version FROM whenabouts_schema", new.uri),
                         "2\n")

    def test_from_sqlite_to_postgresql(self):
        file, database = self.folder() / "whenabouts.db", self.enterContext(Postgres())
        server, monitor = self.filled(file)
        self.assertEqual(server.stop(), 0)
        run(DAEMON, "copy-store", file, database.uri)
        self.assert_holds(database.uri, monitor)
