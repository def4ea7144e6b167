"""What the checks of the packages and of deploy/ share. .ci/ship runs them."""
import subprocess

from harness import BUILD, PUMP_MAX, ROOT, clean_environment

DEPLOY = ROOT / "deploy"
# Third-party tools that .ci/ship has fetched.
TOOLS = BUILD / "tools"


def attempt(*command, environment=None, **options):
    return subprocess.run([str(word) for word in command], capture_output=True, text=True,
                          env=clean_environment(**(environment or {})), timeout=3600, **options)


def run(*command, **options):
    """Returns the standard output of a command that must succeed."""
    result = attempt(*command, **options)
    assert result.returncode == 0, f"{command}:\n{result.stdout[-4000:]}{result.stderr[-4000:]}"
    return result.stdout


def check_pump_maximum(lower, upper):
    assert lower <= PUMP_MAX <= upper <= lower + 1e-6, (lower, upper)
