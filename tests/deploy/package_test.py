"""The Debian packages, unpacked outside the checkout."""
import json
import pathlib
import re
import subprocess
import tempfile
import unittest

from checks import attempt, check_pump_maximum, run
from cluster import fetch
from harness import BUILD, PATIENCE, PUMP_PROPERTY, ROOT, clean_environment


class Package(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.folder = pathlib.Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        run("cpack", "-B", cls.folder, cwd=BUILD)
        [cls.package] = cls.folder.glob("whenabouts_*.deb")
        cls.root = cls.folder / "root"
        run("dpkg-deb", "--extract", cls.package, cls.root)
        cls.programs = [cls.root / "usr/bin/whenabouts", cls.root / "usr/bin/whenaboutsd"]

    def test_it_has_what_a_user_needs(self):
        for path in ["etc/default/whenaboutsd", "usr/lib/sysusers.d/whenabouts.conf",
                     "usr/share/bash-completion/completions/whenabouts",
                     "usr/share/doc/whenabouts/docs/deploy.md",
                     "usr/share/whenabouts/proto/whenabouts/v1/service.proto"]:
            self.assertTrue((self.root / path).is_file(), path)
        for program in self.programs:
            self.assertNotIn(".symtab", run("readelf", "--sections", program))

    def test_it_depends_on_every_library_that_the_programs_load(self):
        depends = run("dpkg-deb", "--field", self.package, "Depends")
        declared = {each.split()[0] for each in depends.split(",")}
        self.assertIn("tzdata", declared)
        libraries = re.findall(r"NEEDED.*\[(.*)\]", run("readelf", "--dynamic", *self.programs))
        self.assertTrue(libraries)
        for library in set(libraries):
            owner = run("dpkg-query", "--search", f"*/lib/*-linux-*/{library}").split(":")[0]
            # spdlog is depended on by a name that says which fmt it was built with.
            provided = run("dpkg-query", "--show", "--showformat=${Provides}", owner)
            self.assertTrue(declared & {owner, *re.findall(r"[\w.+-]+", provided)}, library)

    def test_the_unit_is_valid_and_hardened(self):
        unit = self.root / "usr/lib/systemd/system/whenaboutsd.service"
        result = attempt("systemd-analyze", "verify", f"--root={self.root}",
                         "--recursive-errors=no", unit.name)
        self.assertEqual((result.returncode, result.stdout + result.stderr), (0, ""))
        run("systemd-analyze", "security", "--offline=yes", "--threshold=20", unit)

    def test_installing_makes_the_user_of_the_service(self):
        run("dpkg-deb", "--control", self.package, self.folder / "control")
        run(self.folder / "control/postinst", "configure",
            environment={"DPKG_ROOT": str(self.root)})
        self.assertRegex((self.root / "etc/passwd").read_text(), "^whenabouts:.*nologin")

    def test_the_settings_name_only_flags_that_exist(self):
        flags = run(self.programs[1], "--help")
        text = (self.root / "etc/default/whenaboutsd").read_text()
        for name in re.findall(r"WHENABOUTSD_(\w+)", text):
            self.assertRegex(flags, rf"--{name.lower().replace('_', '-')}\b")

    def test_the_server_answers_and_serves_the_dashboard(self):
        server = self.enterContext(subprocess.Popen(
            [self.programs[1], "--listen", "127.0.0.1:0", "--http", "127.0.0.1:0"], text=True,
            cwd=self.folder, env=clean_environment(), stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL))
        self.addCleanup(server.kill)
        address, dashboard = (server.stdout.readline().split()[-1] for _ in range(2))
        lines = run(self.programs[0], "analyze", "pump.prism", "pump.csv", "--property",
                    PUMP_PROPERTY, "--json", "--server", address,
                    cwd=self.root / "usr/share/whenabouts/examples").splitlines()
        bounds = json.loads(lines[-1])["max"]
        check_pump_maximum(bounds["lower"], bounds["upper"])
        self.assertEqual(fetch(dashboard), (ROOT / "server/web/page/index.html").read_text())
        server.terminate()
        self.assertEqual(server.wait(PATIENCE), 0)
