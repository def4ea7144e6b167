"""Times `whenabouts fleet` on simulated logs of growing size. docs/performance.md has the table."""
import argparse
import json
import os
import pathlib
import random
import subprocess
import sys
import tempfile
import time

ROOT = pathlib.Path(__file__).resolve().parents[2]
ROWS = 20


def simulated_rows(chance, own_rate):
    """A pump of examples/pump.prism, seen once in each half month. No two windows are alike."""
    wear, now = 0, 0.0
    rate = round(chance.uniform(0.2, 0.3), 6) if own_rate else 0.25
    for visit in range(ROWS):
        start = (visit + chance.uniform(0, 0.6)) / 2
        width = chance.uniform(0.1, 0.2)
        seen = start + chance.uniform(0, width)
        while wear < 8:
            total = rate + (0.05 if wear else 0)
            now += chance.expovariate(total)
            if now > seen:
                break
            wear += 1 if chance.random() < rate / total else -1
        now = seen
        state = "ok" if wear < 3 else "worn" if wear < 8 else "failed"
        yield f"{start:.6f},{start + width:.6f},{state}" + (f",{rate}" if own_rate else "")


def measure(program, folder, assets, own_rate):
    """Returns the log's MiB, the seconds and the peak MiB."""
    chance = random.Random(1)
    log, model, answer = folder / "log.csv", folder / "pump.prism", folder / "answer.json"
    with log.open("w") as out:
        out.write("asset,from,to,observed" + (",ageing\n" if own_rate else "\n"))
        for asset in range(assets):
            out.writelines(f"pump-{asset},{row}\n" for row in simulated_rows(chance, own_rate))
    text = (ROOT / "examples/pump.prism").read_text()
    if own_rate:
        text = text.replace("0.25", "ageing") + "const double ageing;\n"
    model.write_text(text)

    began = time.monotonic()
    with answer.open("w") as out:
        process = subprocess.Popen(
            [program, "fleet", model, log, "-p", 'P=? [F<=6 "failed"]', "--json"],
            stdout=out, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
    seconds = time.monotonic() - began
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != 0:
        raise SystemExit(f"fleet ended with {process.returncode}")
    # By another process, since a child's peak memory starts from its parent's.
    subprocess.run([sys.executable, __file__, "--check", answer, "--assets", str(assets)],
                   check=True)
    return log.stat().st_size / 2**20, seconds, usage.ru_maxrss / 1024


def check(answer, assets):
    reasons = [each.get("stopReason") for each in json.loads(answer.read_text())["assets"]]
    if reasons != ["STOP_REASON_CONVERGED"] * assets:
        raise SystemExit(f"not all of {assets} assets converged: {set(reasons)}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", default=ROOT / "build/bin/whenabouts")
    parser.add_argument("--assets", type=int, nargs="+", default=[1000, 10000])
    parser.add_argument("--check", type=pathlib.Path, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.check:
        return check(options.check, options.assets[0])
    print("| Models | Assets | Log MiB | s | ms each | Peak MiB |\n|---|--:|--:|--:|--:|--:|")
    for own_rate in (False, True):
        for assets in options.assets:
            with tempfile.TemporaryDirectory() as folder:
                size, seconds, peak = measure(options.program, pathlib.Path(folder), assets,
                                              own_rate)
            print(f"| {'one each' if own_rate else 'one'} | {assets} | {size:.1f} | {seconds:.1f} "
                  f"| {1000 * seconds / assets:.1f} | {peak:.0f} |", flush=True)


if __name__ == "__main__":
    main()
