"""Runs the conformance cases: against their references, for their whole duration, and as
transients with no event.

usage: conformance.py BINARY FOLDER
"""

import csv
import re
import subprocess
import sys
import tempfile
from pathlib import Path

# docs/validation.md shows why these references are wrong. One that starts to pass is reported too.
WRONG_REFERENCES = {"ky7", "ky9", "ky13", "richmond-standard"}
LARGEST_BALANCE_ERROR = 1e-6
LARGEST_DRIFT_M = 1e-3


def reference_faults(binary: str, folder: Path, flags: list[str]) -> list[str]:
    command = [sys.executable, str(folder / "check.py"), binary, *flags]
    output = subprocess.run(command, capture_output=True, text=True, check=False).stdout
    score = re.search(r"^(\d+) passed, \d+ failed$", output, re.MULTILINE)
    if score is None:
        return [f"check.py gave no score:\n{output}"]
    print(f"conformance {' '.join(flags) or '--accuracy 1e-6'}: {score[1]} cases match their reference")
    failed = dict(re.findall(r"^FAIL (\S+): (.*)$", output, re.MULTILINE))
    cases = {path.stem for path in (folder / "cases").glob("*.inp")}
    faults = [f"{name}: {miss}" for name, miss in failed.items() if name not in WRONG_REFERENCES]
    return faults + [f"{name}: now passes" for name in WRONG_REFERENCES & cases - failed.keys()]


def full_run_faults(binary: str, folder: Path) -> list[str]:
    faults = []
    worst = 0.0
    for network in sorted((folder / "cases").glob("*.inp")):
        with tempfile.TemporaryDirectory() as out:
            command = [binary, "run", str(network), "--out", out]
            run = subprocess.run(command, capture_output=True, text=True, check=False)
        balance = re.search(r"\(relative (\S+)\)", run.stdout)
        if run.returncode != 0 or balance is None:
            faults.append(f"{network.stem}: exit {run.returncode}: {run.stderr[-400:]}")
        elif not float(balance[1]) <= LARGEST_BALANCE_ERROR:
            faults.append(f"{network.stem}: the volume balance is off by {balance[1]}")
        else:
            worst = max(worst, float(balance[1]))
    print(f"conformance, whole durations: {len(faults)} faults; largest balance error {worst:.1e}")
    return faults


def drift_faults(binary: str, folder: Path) -> list[str]:
    faults = []
    worst = 0.0
    for network in sorted((folder / "cases").glob("*.inp")):
        with tempfile.TemporaryDirectory() as out:
            command = [binary, "surge", str(network), "--out", out, "--dt=0.01", "--duration=60", "--report-step=60"]
            run = subprocess.run(command, capture_output=True, text=True, check=False)
            if run.returncode != 0:
                faults.append(f"{network.stem}: surge: exit {run.returncode}: {run.stderr[-400:]}")
                continue
            with open(Path(out) / "envelopes.csv", encoding="utf-8") as table:
                rows = [row for row in csv.DictReader(table) if row["min_head_m"]]
        drift = max(float(row["max_head_m"]) - float(row["min_head_m"]) for row in rows)
        worst = max(worst, drift)
        if not drift <= LARGEST_DRIFT_M:
            faults.append(f"{network.stem}: heads move by {drift:.2g} m with no event")
    print(f"conformance, transients with no event: {len(faults)} faults; largest drift {worst:.1e} m")
    return faults


def main() -> int:
    binary, folder = str(Path(sys.argv[1]).resolve()), Path(sys.argv[2])
    faults = reference_faults(binary, folder, [])
    faults += reference_faults(binary, folder, ["--file-accuracy"])
    faults += full_run_faults(binary, folder)
    faults += drift_faults(binary, folder)
    for fault in faults:
        print(f"FAIL {fault}")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
