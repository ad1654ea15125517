"""Runs the conformance cases: against their references, for their whole duration, with water quality,
and as transients with no event.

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
WRONG_QUALITY_REFERENCES = {"cv-controls-chlorine"}
LARGEST_BALANCE_ERROR = 1e-6
LARGEST_MASS_ERROR = 1e-9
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


def quality_faults(binary: str, folder: Path) -> list[str]:
    if not (folder / "check_quality.py").exists():
        return []
    command = [sys.executable, str(folder / "check_quality.py"), binary]
    output = subprocess.run(command, capture_output=True, text=True, check=False).stdout
    score = re.search(r"^(\d+) passed, \d+ failed$", output, re.MULTILINE)
    if score is None:
        return [f"check_quality.py gave no score:\n{output}"]
    print(f"conformance, water quality: {score[1]} cases match their reference")
    failed = re.findall(r"^FAIL (\S+): (.*)$", output, re.MULTILINE)
    return [f"{name}: {miss}" for name, miss in failed if name not in WRONG_QUALITY_REFERENCES]


def mass_faults(binary: str, folder: Path) -> list[str]:
    """With the file's own chemical, whether it asks for that or not, and with age."""
    faults = []
    worst = 0.0
    for network in sorted((folder / "cases").glob("*.inp")):
        for analysis in ("chemical", "age"):
            with tempfile.TemporaryDirectory() as out:
                command = [binary, "run", str(network), "--out", out, "--quality", analysis, "--nodes", ""]
                run = subprocess.run(command, capture_output=True, text=True, errors="replace", check=False)
            errors = [float(error) for error in re.findall(r"\(relative (\S+)\)", run.stdout)[1:]]
            if run.returncode != 0 or not errors or not all(error <= LARGEST_MASS_ERROR for error in errors):
                faults.append(f"{network.stem}: {analysis}: exit {run.returncode}, {errors}: {run.stderr[-400:]}")
            else:
                worst = max(worst, *errors)
    print(f"conformance, mass balances: {len(faults)} faults; largest error {worst:.1e}")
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
    faults += quality_faults(binary, folder)
    faults += mass_faults(binary, folder)
    faults += drift_faults(binary, folder)
    for fault in faults:
        print(f"FAIL {fault}")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
