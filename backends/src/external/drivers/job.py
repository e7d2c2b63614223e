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
ANSWER = "answer.json"
INFINITE = 1e20
REPORT_EVERY = 0.1
UNLICENSED = 77

Check = Callable[[str, str], None]


@dataclass
class Job:
    """A model to solve. Its files are named within the driver's folder."""

    model: str
    start: str | None
    solution: str
    options: list[tuple[str, str]]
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

    def threads_within(self, asked: int) -> int:
        """What an option asks for, up to the job's own limit. Less than 1 leaves it open."""
        most = self.threads or os.cpu_count() or 1
        return min(asked, most) if asked > 0 else self.threads or asked


@dataclass
class Answer:
    """How the solve ended. A point goes to the solution file, in the solver's own form."""

    status: str
    message: str = ""
    bound: float | None = None
    duals: list[float] | None = None
    nodes: int | None = None
    iterations: int | None = None


class OptionError(Exception):
    """An option with a bad value, and what was expected; with nothing expected, an unknown one."""

    def __init__(self, expected: str | None = None) -> None:
        self.expected = expected


@dataclass
class Refusal:
    """The first option that the solver does not take."""

    position: int
    expected: str | None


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


def number_within(text: str, kind: type, least: float, most: float) -> float:
    """An option's value. Left to itself, a solver may move it into the range."""
    noun = "a whole number" if kind is int else "a number"
    error = OptionError(f"expected {noun} from {least:g} to {most:g}")
    # Python alone would read "0_6", which the guards on values would not.
    if "_" in text or not text.isascii():
        raise error
    try:
        value = int(text) if kind is int else float(text)
    except ValueError:
        raise error from None
    if not least <= value <= most:
        raise error
    return value


def first_refusal(options: list[tuple[str, str]], check: Check) -> Refusal | None:
    for position, (name, value) in enumerate(options):
        try:
            check(name, value)
        except OptionError as error:
            return Refusal(position, error.expected)
    return None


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


def main(version: Callable[[], str], check: Check, solve: Callable[[Job], Answer]) -> None:
    """Runs `check OPTIONS` or `solve JOB`, or else prints the version of a solver that starts."""
    if len(sys.argv) == 1:
        print(version())
        return
    # A batch system signals every process. The parent then asks for the best point so far.
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    request = json.loads(sys.argv[2])
    answer = first_refusal(request, check) if sys.argv[1] == "check" else solve(Job(**request))
    Path(path(ANSWER)).write_text(json.dumps(answer and asdict(answer)), encoding="utf-8")
