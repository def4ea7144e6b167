"""Another CMake project links the libraries."""
import json
import os
import pathlib
import unittest

from checks import attempt, check_pump_maximum, run
from harness import BUILD, PUMP_PROPERTY, ROOT, SystemTest

HERE = pathlib.Path(__file__).resolve().parent
QUERY = [(ROOT / "examples/pump.prism").read_text(), (ROOT / "examples/pump.csv").read_text(),
         PUMP_PROPERTY]
WITHOUT_GRPC = ["-DWHENABOUTS_CORE_ONLY=ON", "-DCMAKE_DISABLE_FIND_PACKAGE_gRPC=ON",
                "-DCMAKE_DISABLE_FIND_PACKAGE_Protobuf=ON"]


class Consumer(SystemTest):
    def configure(self, *flags):
        build = self.folder()
        run("cmake", "-S", HERE / "consumer", "-B", build, "-G", "Ninja", *flags)
        return build

    def installed(self):
        """The prefix of an installation that has since been moved."""
        folder = self.folder()
        run("cmake", "--install", BUILD, "--prefix", folder / "first")
        return (folder / "first").rename(folder / "second")

    def repository(self):
        """A flag with the URL of a repository whose branch main is this checkout's last commit."""
        folder = self.folder()
        run("git", "init", "--bare", "--initial-branch=main", folder)
        run("git", "fetch", "--update-shallow", ROOT, "HEAD:refs/heads/main", cwd=folder)
        return f"-DREPOSITORY={folder.as_uri()}"

    def check_program(self, program, *server):
        check_pump_maximum(*map(float, run(program, *QUERY, *server).split()[-2:]))

    def check_programs(self, build):
        self.check_program(build / "core")
        self.check_program(build / "client")
        self.check_program(build / "client", self.serve().address)
        self.assertIn("INVALID_MODEL", attempt(build / "client", "ctmc module", *QUERY[1:]).stderr)

    def test_find_package(self):
        prefix = self.installed()
        self.assertEqual(os.listdir(prefix / "include"), ["whenabouts"])
        build = self.configure(f"-DCMAKE_PREFIX_PATH={prefix}")
        self.assertNotIn(f"{BUILD}/", (build / "build.ninja").read_text())
        run("cmake", "--build", build)
        self.check_programs(build)

    def test_find_package_of_the_core_needs_no_grpc(self):
        build = self.configure(f"-DCMAKE_PREFIX_PATH={self.installed()}", *WITHOUT_GRPC)
        run("cmake", "--build", build)
        self.check_program(build / "core")

    def test_fetching_brings_no_tests_programs_or_clashing_names(self):
        build = self.configure(self.repository())
        self.assertEqual(json.loads(run("ctest", "--show-only=json-v1", cwd=build))["tests"], [])
        commands = run("ninja", "-t", "commands", "all", cwd=build)
        self.assertIn("libwhenabouts_client.a", commands)
        self.assertNotIn("whenaboutsd", commands)
        targets = {path.stem for path in build.glob("whenabouts/build/**/CMakeFiles/*.dir")}
        self.assertIn("whenabouts_base", targets)
        self.assertEqual([each for each in targets if not each.startswith("whenabouts")], [])
        run("cmake", "--install", build, "--prefix", build / "installed")
        self.assertFalse((build / "installed").exists())

    def test_fetching_the_core_needs_no_grpc(self):
        build = self.configure(self.repository(), *WITHOUT_GRPC)
        run("cmake", "--build", build, "--target", "CMakeFiles/core.dir/use_core.cc.o")

    @unittest.skipUnless(os.environ.get("SHIP_FETCH_AND_BUILD"), "it compiles both libraries")
    def test_fetched_libraries_link_and_answer(self):
        # With the flags of build/, so that its objects come from the compiler's cache.
        build = self.configure(
            self.repository(), "-DCMAKE_BUILD_TYPE=Release", "-DEXPECTED_BUILD_TYPE=Release",
            "-DCMAKE_CXX_FLAGS_RELEASE=-O2 -DNDEBUG", "-DWHENABOUTS_WERROR=ON",
            f"-DCMAKE_CXX_COMPILER_LAUNCHER={HERE / 'compile-as-top-level'}")
        run("cmake", "--build", build, "--parallel", os.cpu_count())
        self.check_programs(build)
