"""Times `whenabouts fit` beside R's msm on the same data. docs/performance.md has the tables."""
import argparse
import json
import os
import pathlib
import random
import shutil
import statistics
import subprocess
import tempfile
import time
from typing import NamedTuple

ROOT = pathlib.Path(__file__).resolve().parents[2]
MODEL = ROOT / "tests/benchmark/cases/illness.prism"
RATES = {(1, 2): 0.13, (1, 4): 0.04, (2, 1): 0.23, (2, 3): 0.35, (2, 4): 0.05, (3, 2): 0.14,
         (3, 4): 0.3}
ALL_RATES = ",".join(f"q{source}{target}" for source, target in RATES)
DEATHS = "column,value,observed\nstate,4,becomes(dead)\n"
READINGS = DEATHS + "".join(f"state,{grade},reads{grade}\n" for grade in (1, 2, 3))

# It prints the seconds of the fit alone, and the log-likelihood. msm needs a guess; without the
# scale, its optimiser overflows on a large log.
MSM = """library(msm)
log <- read.csv(commandArgs(TRUE)[1])
kind <- commandArgs(TRUE)[2]
back <- if (kind == "readings") 0 else 0.166
rates <- rbind(c(0, .25, 0, .25), c(back, 0, .166, .166), c(0, back, 0, .5), c(0, 0, 0, 0))
errors <- rbind(c(0, .1, 0, 0), c(.1, 0, .1, 0), c(0, .1, 0, 0), c(0, 0, 0, 0))
seconds <- system.time(fit <- msm(state ~ time, subject = asset, data = log, qmatrix = rates,
  ematrix = if (kind == "readings") errors, deathexact = if (kind == "panel") NULL else 4,
  control = if (nrow(log) > 5000) list(fnscale = nrow(log)) else list()))[["elapsed"]]
cat(seconds, sprintf("%.6f", -fit$minus2loglik / 2))
"""


class Run(NamedTuple):
    seconds: float
    peak_mib: float
    output: str


def run(command: list[str], repeats: int) -> Run:
    """The run of median time."""
    runs = []
    for _ in range(repeats):
        with tempfile.TemporaryFile("w+") as out:
            began = time.monotonic()
            process = subprocess.Popen(command, stdout=out, stderr=subprocess.DEVNULL)
            _, status, usage = os.wait4(process.pid, 0)
            seconds = time.monotonic() - began
            process.returncode = os.waitstatus_to_exitcode(status)
            if process.returncode != 0:
                raise SystemExit(f"{' '.join(command)} ended with {process.returncode}")
            out.seek(0)
            runs.append(Run(seconds, usage.ru_maxrss / 1024, out.read().splitlines()[-1]))
    return statistics.median_low(runs)


def simulate(log: pathlib.Path, rows: int) -> None:
    """Patients who are seen about once a year, until they are found dead or for 15 times."""
    chance = random.Random(1)
    with log.open("w") as out:
        out.write("asset,time,state\n")
        asset = visits = 0
        state, now = 4, 0.0
        for _ in range(rows):
            if state == 4 or visits == 15:
                asset, visits, state, now = asset + 1, 0, 1, 0.0
            seen = now + chance.uniform(0.5, 1.5) if visits else 0
            while state != 4:
                ways = {to: rate for (source, to), rate in RATES.items() if source == state}
                now += chance.expovariate(sum(ways.values()))
                if now > seen:
                    break
                state = chance.choices(list(ways), list(ways.values()))[0]
            now, visits = seen, visits + 1
            out.write(f"{asset},{seen:.6f},{state}\n")


def fit(program: str, log: pathlib.Path, kind: str, repeats: int) -> Run:
    command = [program, "fit", str(MODEL), str(log), "--json", "--fit"]
    if kind == "readings":
        command += ["q12,q14,q23,q24,q34,e12,e21,e23,e32", "--const", "q21=0,q32=0"]
    else:
        command += [ALL_RATES]
    if kind != "panel":
        legend = log.with_name("legend.csv")
        legend.write_text(READINGS if kind == "readings" else DEATHS)
        command += ["--legend", str(legend)]
    return run(command, repeats)


def compare(program: str, folder: pathlib.Path, rows: int, repeats: int) -> None:
    script, cav, panel = folder / "fit.R", folder / "cav.csv", folder / "panel.csv"
    script.write_text(MSM)
    subprocess.run(["Rscript", "-e", "with(msm::cav, write.csv(data.frame(asset = PTNUM, "
                    f"time = years, state), '{cav}', row.names = FALSE))"], check=True)
    simulate(panel, rows)
    print("| Log | Rows | msm: whole s | Fit alone s | Ours: whole s | Fit alone s | Ratio: whole "
          "| Fit alone | Log-likelihood, less msm's |\n|---|--:|--:|--:|--:|--:|--:|--:|--:|")
    for name, log, kind in (("cav", cav, "panel"), ("cav, deaths as events", cav, "deaths"),
                            ("cav, noisy readings", cav, "readings"),
                            ("simulated", panel, "panel")):
        theirs = run(["Rscript", str(script), str(log), kind], 1 if log == panel else repeats)
        their_seconds, their_value = map(float, theirs.output.split())
        ours = fit(program, log, kind, repeats)
        answer = json.loads(ours.output)
        seconds = answer["elapsedSeconds"]
        print(f"| {name} | {answer['observationCount']} | {theirs.seconds:.2f} "
              f"| {their_seconds:.2f} | {ours.seconds:.3f} | {seconds:.3f} "
              f"| {theirs.seconds / ours.seconds:.0f} | {their_seconds / seconds:.0f} "
              f"| {answer['logLikelihood'] - their_value:+.0e} |", flush=True)


def scale(program: str, folder: pathlib.Path, sizes: list[int], repeats: int) -> None:
    print("| Rows | s | Times the row above | Peak MiB | Times the row above |\n"
          "|--:|--:|--:|--:|--:|")
    before = None
    for rows in sizes:
        simulate(folder / "panel.csv", rows)
        ours = fit(program, folder / "panel.csv", "panel", repeats)
        if json.loads(ours.output)["state"] != "FIT_STATE_CONVERGED":
            raise SystemExit(f"the fit of {rows} rows did not converge")
        longer = f"{ours.seconds / before.seconds:.1f}" if before else ""
        larger = f"{ours.peak_mib / before.peak_mib:.1f}" if before else ""
        print(f"| {rows} | {ours.seconds:.2f} | {longer} | {ours.peak_mib:.0f} | {larger} |",
              flush=True)
        before = ours


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", default=str(ROOT / "build/bin/whenabouts"))
    parser.add_argument("--rows", type=int, nargs="+", default=[10_000, 100_000, 1_000_000])
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--without-msm", action="store_true")
    options = parser.parse_args()
    if not options.without_msm and not shutil.which("Rscript"):
        raise SystemExit("install Debian's r-cran-msm, or pass --without-msm")
    with tempfile.TemporaryDirectory() as folder:
        if not options.without_msm:
            compare(options.program, pathlib.Path(folder), 100_000, options.repeats)
            print()
        scale(options.program, pathlib.Path(folder), options.rows, options.repeats)


if __name__ == "__main__":
    main()
