"""A PostgreSQL server of the tests' own, on loopback.

As a program it runs a command with WHENABOUTS_TEST_POSTGRES set to the server's URI.
"""
import contextlib
import glob
import os
import pathlib
import shutil
import socket
import subprocess
import sys
import tempfile


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextlib.contextmanager
def reserved_port():
    """A port that a server can listen on, and that the system gives to nobody else meanwhile."""
    with socket.socket() as holder:
        holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        holder.bind(("127.0.0.1", 0))
        yield holder.getsockname()[1]


class Postgres:
    """Runs within a `with` block."""

    def __enter__(self):
        found = sorted(glob.glob("/usr/lib/postgresql/*/bin/pg_ctl")) or [shutil.which("pg_ctl")]
        assert found[-1], "PostgreSQL is not installed"
        self.programs = pathlib.Path(found[-1]).parent
        self._folder = tempfile.mkdtemp(prefix="whenabouts-postgres-")
        # It refuses to run as root.
        self._user = "postgres" if os.geteuid() == 0 else None
        if self._user:
            shutil.chown(self._folder, self._user)
        self._reservation = contextlib.ExitStack()
        self.port = self._reservation.enter_context(reserved_port())
        self.uri = f"postgresql://whenabouts@127.0.0.1:{self.port}/postgres"
        self._run("initdb", "--no-sync", "--auth=trust", "--username=whenabouts",
                  "--encoding=UTF8", "--locale=C")
        self.start()
        return self

    def __exit__(self, *_):
        self.stop(check=False)
        self._reservation.close()
        shutil.rmtree(self._folder)

    def start(self):
        self._run("pg_ctl", "start", "--wait", "--log=log", "-o",
                  f"-p {self.port} -c listen_addresses=127.0.0.1 -c unix_socket_directories=")

    def stop(self, check=True):
        """As in a crash: the next start has to recover."""
        self._run("pg_ctl", "stop", "--wait", "--mode=immediate", check=check)

    def _run(self, program, *arguments, check=True):
        subprocess.run([self.programs / program, "-D", "data", *arguments], cwd=self._folder,
                       user=self._user, stdout=subprocess.DEVNULL, check=check, timeout=120)


if __name__ == "__main__":
    with Postgres() as server:
        environment = {**os.environ, "WHENABOUTS_TEST_POSTGRES": server.uri}
        sys.exit(subprocess.run(sys.argv[1:], env=environment, check=False).returncode)
