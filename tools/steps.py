"""Runs one long step of the set-up: dots while it works, and its output only if it fails."""

import subprocess
import sys
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[1]

_DOT_EVERY_S = 5
_TAIL_LINES = 40


def run_step(title: str, command: list, log: Path) -> None:
    print(title, end=" ", flush=True)
    with log.open("w") as output:
        process = subprocess.Popen(command, cwd=log.parent, stdout=output, stderr=output)
        try:
            while not _has_ended(process):
                print(".", end="", flush=True)
        except KeyboardInterrupt:
            process.wait()
            sys.exit(" interrupted")
    print(" failed" if process.returncode else " done", flush=True)
    if process.returncode:
        tail = log.read_text(errors="replace").splitlines()[-_TAIL_LINES:]
        sys.exit("\n".join([*tail, f"The whole output is in {log}"]))


def _has_ended(process: subprocess.Popen) -> bool:
    try:
        process.wait(_DOT_EVERY_S)
    except subprocess.TimeoutExpired:
        return False
    return True
