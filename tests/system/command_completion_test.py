"""The Bash completion of both programs."""
import os
import re
import subprocess
import unittest

from harness import BUILD, PATIENCE, ROOT, clean_environment

# Finds the function as Bash would, and completes the last of the arguments.
DRIVER = '''
source "$0"
COMP_WORDS=("$@")
COMP_CWORD=$(($# - 1))
[[ $(complete -p "$1") =~ -F\\ ([^ ]+) ]] && "${BASH_REMATCH[1]}"
echo "${COMPREPLY[*]}"
'''


def output_of(*words):
    environment = clean_environment(PATH=f"{BUILD / 'bin'}:{os.environ['PATH']}")
    return subprocess.run(words, env=environment, capture_output=True, text=True, check=True,
                          timeout=PATIENCE).stdout


def complete(line):
    words = line.split(" ")
    script = ROOT / "deploy/completion" / words[0]
    return set(output_of("bash", "-c", DRIVER, script, *words).split())


class Completion(unittest.TestCase):
    def test_commands(self):
        self.assertEqual(complete("whenabouts mo"), {"model", "monitor"})
        self.assertEqual(complete("whenabouts job "), {"submit", "list", "show", "watch", "cancel"})
        self.assertEqual(complete("whenabouts monitor re"), {"remove", "retract"})
        self.assertEqual(complete("whenaboutsd "), {"health", "copy-store"})

    def test_flags_are_those_of_the_command(self):
        self.assertEqual(complete("whenabouts monitor observe list --json --ti"), {"--time"})
        self.assertEqual(complete("whenabouts analyze --pro"), {"--property"})
        self.assertEqual(complete("whenaboutsd --lis"), {"--listen"})

    def test_every_flag_in_any_help_is_offered(self):
        pending = ["whenabouts", "whenaboutsd"]
        while pending:
            command = pending.pop()
            help_text = output_of(*command.split(), "--help")
            flags = set(re.findall(r"^ {1,8}(?:-\w, ?)?(--[\w-]+)", help_text, re.MULTILINE))
            self.assertIn("--help", flags)
            self.assertEqual(complete(command + " --"), flags, command)
            pending += [f"{command} {word}" for word in complete(command + " ")]

    def test_values(self):
        for line in ["--method ", "--method =", "--tls --method "]:
            self.assertEqual(complete("whenabouts analyze " + line), {"envelope", "imdp"})
        self.assertEqual(complete("whenabouts analyze --time-unit = m"), {"minute", "month"})
        # With no offer, the shell completes files.
        self.assertEqual(complete("whenabouts analyze "), set())
        self.assertEqual(complete("whenaboutsd --store "), set())


if __name__ == "__main__":
    unittest.main()
