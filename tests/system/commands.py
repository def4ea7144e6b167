"""Runs the `whenabouts` command as a user would."""
import json
import pathlib
import re
import signal
import subprocess
import tempfile

from google.protobuf import json_format

import harness
from harness import COMMAND, PATIENCE, PUMP_MAX, PUMP_MIN, PUMP_PROPERTY, ROOT, wait_until
from whenabouts.v1 import update_pb2

EXAMPLES = ROOT / "examples"
PUMP = ["--model", "pump", "--property", PUMP_PROPERTY]
# Only a stop ends it: the published method cannot close the gap.
ENDLESS = ["--property", 'P=? [F<=1 "stuck"]', "--method", "imdp", "--time-limit", "600"]
RUNNING = "STOP_REASON_UNSPECIFIED"
CONVERGED = "STOP_REASON_CONVERGED"


def updates_in(lines):
    return [json_format.ParseDict(line, update_pb2.Update(), ignore_unknown_fields=True)
            for line in lines]


class Background:
    """A command that keeps running. Its output can be read meanwhile."""

    def __init__(self, words, environment, folder):
        self._output, self._errors = folder / "output", folder / "errors"
        with self._output.open("w") as output, self._errors.open("w") as errors:
            self.process = subprocess.Popen(
                [COMMAND, *map(str, words)], stdin=subprocess.DEVNULL, stdout=output,
                stderr=errors, env=environment)

    def output(self):
        """Whole lines only."""
        return self._output.read_bytes().rpartition(b"\n")[0].decode()

    def errors(self):
        return self._errors.read_text()

    def lines(self):
        return [json.loads(line) for line in self.output().splitlines()]

    def wait_for(self, condition, what):
        def met():
            ended = self.process.poll() is not None
            value = condition()
            assert value or not ended, f"it ended before {what}:\n{self.output()}\n{self.errors()}"
            return value
        return wait_until(met, what)

    def wait_for_line(self, **fields):
        """Returns the first line of JSON that has these fields."""
        return self.wait_for(
            lambda: next((line for line in self.lines() if fields.items() <= line.items()), None),
            f"a line had {fields}")

    def wait(self):
        return self.process.wait(PATIENCE)

    def interrupt(self):
        self.process.send_signal(signal.SIGINT)
        return self.wait()

    def close(self):
        self.process.kill()
        self.process.wait()


class CommandTest(harness.SystemTest):
    """Set self.address first: a command without one would try the default port."""

    def environment(self, **extra):
        return harness.clean_environment(WHENABOUTS_SERVER=self.address, **extra)

    def serve_pump(self, *flags):
        self.daemon = self.serve(*flags)
        self.address = self.daemon.address
        self.succeed("model", "add", "pump", EXAMPLES / "pump.prism")

    def run_command(self, *words, **variables):
        return subprocess.run([COMMAND, *map(str, words)], env=self.environment(**variables),
                              stdin=subprocess.DEVNULL, capture_output=True, text=True,
                              timeout=PATIENCE)

    def succeed(self, *words, **variables):
        """Returns standard output. Standard error may only say which columns were read."""
        done = self.run_command(*words, **variables)
        errors = re.sub("^whenabouts: note: .*: read '.*\n", "", done.stderr)
        self.assertEqual((done.returncode, errors), (0, ""), words)
        return done.stdout

    def json(self, *words):
        return json.loads(self.succeed(*words, "--json"))

    def refused(self, message, *words, status=1, **variables):
        """Returns standard error."""
        done = self.run_command(*words, **variables)
        self.assertEqual((done.returncode, done.stdout), (status, ""), done.stderr)
        self.assertRegex(done.stderr, "^whenabouts: ")
        self.assertIn(message, done.stderr)
        return done.stderr

    def start(self, *words):
        command = Background(words, self.environment(), self.folder())
        self.addCleanup(command.close)
        return command

    def file_with(self, contents):
        handle = self.enterContext(tempfile.NamedTemporaryFile(suffix=".csv"))
        path = pathlib.Path(handle.name)
        path.write_bytes(contents.encode() if isinstance(contents, str) else contents)
        return path

    def assert_pump_bounds(self, answer):
        """They are those of examples/pump.csv, to the default tolerance."""
        for side, value in [("max", PUMP_MAX), ("min", PUMP_MIN)]:
            self.assertLessEqual(answer[side]["lower"], value + 1e-8)
            self.assertGreaterEqual(answer[side]["upper"], value - 1e-8)
            self.assertLessEqual(answer[side]["upper"] - answer[side]["lower"], 1e-6)
