"""What Python adds: planning Géant beside the same loop in Rust, and a DataFrame beside its CSV.

Run it in a checkout, with a release build of the package installed.
"""

import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

import icnplan

ROUNDS = 7
PLANS = 300
DEMANDS = 2_000_000


def median_seconds(work: Callable[[], object], times: int) -> float:
    def seconds() -> float:
        started = time.perf_counter()
        work()
        return time.perf_counter() - started

    return statistics.median(seconds() for _ in range(times))


def verdict(is_met: bool) -> str:
    return "met" if is_met else "MISSED"


def planning() -> None:
    command = ["cargo", "bench", "--quiet", "--bench", "geant", "--", str(PLANS)]
    instance, rounds = icnplan.load("geant"), []
    for _ in range(ROUNDS):
        rust = float(subprocess.check_output(command, cwd=Path(__file__).parents[2]))
        rounds.append((median_seconds(lambda: icnplan.plan(instance), PLANS), rust))
    # The best round of each, since other work on the machine only adds time.
    python, rust = map(min, zip(*rounds, strict=True))
    print(
        f"planning Géant: {1e3 * python:.2f} ms from Python and {1e3 * rust:.2f} ms from Rust, "
        f"{python / rust:.2f} times   within 20%: {verdict(python <= 1.2 * rust)}"
    )


def loading(strings: str) -> None:
    routers = icnplan.load("geant").routers
    rows = np.random.default_rng(1).permutation(DEMANDS)
    frame = pd.DataFrame(
        {
            "router": pd.Series([routers[row % len(routers)] for row in rows], dtype=strings),
            "object": pd.Series([f"video{row // len(routers)}" for row in rows], dtype=strings),
            "rate": np.round(0.001 + rows / DEMANDS, 4),
        }
    )
    with tempfile.NamedTemporaryFile(suffix=".csv") as file:
        frame.to_csv(file.name, index=False)
        held = median_seconds(lambda: icnplan.load("geant", demand=frame), ROUNDS)
        saved = median_seconds(lambda: icnplan.load("geant", demand=file.name), ROUNDS)
    print(
        f"{DEMANDS:,} demands with names as {strings}: {held:.2f} s from a DataFrame and "
        f"{saved:.2f} s from its CSV   no slower: {verdict(held <= saved)}"
    )


if __name__ == "__main__":
    planning()
    for kind in ("str", "object", "category"):
        loading(kind)
