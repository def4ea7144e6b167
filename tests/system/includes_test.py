"""The build's check of the directions of includes."""
import subprocess
import unittest

from harness import ROOT, SystemTest


class Includes(SystemTest):
    def complaint(self, source, header):
        root = self.folder()
        (root / source).parent.mkdir(parents=True)
        (root / source).write_text(f'#include <vector>\n#include "{header}"\n')
        done = subprocess.run(
            ["cmake", f"-DROOT={root}", "-P", ROOT / "cmake/check_includes.cmake"],
            capture_output=True, text=True)
        self.assertEqual(done.returncode != 0, done.stderr != "")
        return " ".join(done.stderr.split())

    def test_only_the_way_down_is_open(self):
        for upper, lower in [("core/envelope/search/a.h", "core/envelope/proof/b.h"),
                             ("client/in_process_client.cc", "server/service/service.h"),
                             ("server/service/work/a.h", "server/service/watch/b.h"),
                             ("proto/support/a.h", "core/text/b.h")]:
            self.assertEqual(self.complaint(upper, lower), "")
            self.assertIn(f"{lower} may not include {upper}", self.complaint(lower, upper))

    def test_there_is_no_way_round(self):
        for source, header in [("client/cli/a.cc", "server/service/service.h"),
                               ("core/envelope/proof/a.cc", "../search/b.h"),
                               ("core/analysis/a.cc", "core/flags/flags.h"),
                               ("server/daemon/a.cc", "CLI/CLI.hpp"),
                               ("core/model/a.cc", "google/protobuf/message.h")]:
            self.assertIn("may not include", self.complaint(source, header))
        self.assertIn("no rule", self.complaint("core/new/a.cc", "core/base/b.h"))


if __name__ == "__main__":
    unittest.main()
