"""Runs examples/python as its README says."""
import re
import subprocess
import sys
import unittest

from harness import PATIENCE, PUMP_MAX, PUMP_MIN, ROOT, SystemTest, clean_environment

EXAMPLE = ROOT / "examples/python"


class PythonExample(SystemTest):
    def test_it_prints_bounds_on_the_true_extremes(self):
        # The README's first block makes the stubs.
        folder = self.folder()
        (folder / "proto").symlink_to(ROOT / "proto")
        generate = re.search(r"```sh\n(.*?)```", (EXAMPLE / "README.md").read_text(), re.DOTALL)[1]
        subprocess.run(["sh", "-e", "-c", generate], cwd=folder, check=True)
        address = self.serve().address

        def run(name):
            return subprocess.run(
                [sys.executable, "-B", EXAMPLE / "monitor_pump.py", "--server", address,
                 "--monitor", name], env=clean_environment(PYTHONPATH=str(folder / "build/python")),
                capture_output=True, text=True, timeout=PATIENCE)

        for name in ["first", "second"]:
            done = run(name)
            self.assertEqual(done.returncode, 0, done.stderr)
            *earlier, last = done.stdout.splitlines()
            self.assertEqual(len(earlier), 2)
            lower, upper = [float(number) / 100 for number in re.findall(r"([\d.]+)%", last)]
            self.assertTrue(PUMP_MIN - 2e-6 <= lower <= PUMP_MIN, last)
            self.assertTrue(PUMP_MAX <= upper <= PUMP_MAX + 2e-6, last)
            self.assertIn("DEPENDS_ON_TIMING", last)
        self.assertIn("ALREADY_EXISTS", run("first").stderr)


if __name__ == "__main__":
    unittest.main()
