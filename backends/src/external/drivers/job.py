"""What the drivers share: the job that python.rs sends, and the answer that it reads."""

from __future__ import annotations

import json
import os
import signal
import sys
import threading
import time
from collections.abc import Callable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import NoReturn

FOLDER = Path(__file__).parent
INFINITE = 1e20
REPORT_EVERY = 0.1
UNLICENSED = 77


@dataclass
class Job:
    """A model to solve. Its files are named within the driver's folder."""

    model: str
    start: str | None
    solution: str
    answer: str
    deadline: float | None
    gap: float
    tolerance: float
    threads: int
    seed: int | None
    duals: bool
    log: bool

    def seconds_left(self) -> float:
        if self.deadline is None:
            return INFINITE
        return min(max(self.deadline - time.time(), 0.0), INFINITE)


@dataclass
class Answer:
    """How the solve ended. A point goes to the solution file, in the solver's own form."""

    status: str
    message: str = ""
    bound: float | None = None
    duals: list[float] | None = None


class Reporter:
    """Prints the best objective and bound, a few times a second at most."""

    def __init__(self) -> None:
        self.due = 0.0

    def report(self, objective: float, bound: float) -> None:
        if time.monotonic() >= self.due:
            self.due = time.monotonic() + REPORT_EVERY
            sys.stdout.write(f"@progress {json.dumps([finite(objective), finite(bound)])}\n")


def path(name: str) -> str:
    return str(FOLDER / name)


def finite(value: float) -> float | None:
    return value if abs(value) < INFINITE else None


def when_asked_to_stop(stop: Callable[[], object]) -> None:
    """Calls `stop` once standard input closes, and again in case the solve had not begun."""

    def wait() -> None:
        os.read(0, 1)
        while True:
            stop()
            time.sleep(0.02)

    threading.Thread(target=wait, daemon=True).start()


def refuse_licence(reason: Exception) -> NoReturn:
    print(" ".join(str(reason).split()), file=sys.stderr)
    sys.exit(UNLICENSED)


def main(version: Callable[[], str], solve: Callable[[Job], Answer]) -> None:
    """Solves the job given as an argument, or prints the version of a solver that starts."""
    if len(sys.argv) == 1:
        print(version())
        return
    # A batch system signals every process. The parent then asks for the best point so far.
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    job = Job(**json.loads(sys.argv[1]))
    answer = solve(job)
    Path(path(job.answer)).write_text(json.dumps(asdict(answer)), encoding="utf-8")
