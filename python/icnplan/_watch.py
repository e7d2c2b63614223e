"""What running work reports: progress, the solver's log, and notes."""

from __future__ import annotations

import sys
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from types import FrameType


class Note(UserWarning):
    """Something that was mended, assumed or left out on the way to an answer."""


@dataclass(frozen=True)
class Progress:
    """Where work stands. A solve has the three figures, and work of many parts the two counts."""

    seconds: float
    objective: float | None
    bound: float | None
    gap: float | None
    done: int | None
    total: int | None


OnProgress = Callable[[Progress], object]


class Watch:
    """The callbacks of one call into the native module."""

    def __init__(self, progress: OnProgress | None = None, verbose: bool = False) -> None:
        self.progress = None if progress is None else _timed(progress)
        self.log = _log if verbose else None

    @staticmethod
    def note(text: str) -> None:
        # The warning points at the first line outside the package.
        frame: FrameType | None = sys._getframe()
        level = 1
        while frame and frame.f_globals.get("__package__") == __package__:
            frame, level = frame.f_back, level + 1
        warnings.warn(text, Note, stacklevel=level)


def _timed(listener: OnProgress) -> Callable[..., object]:
    started = time.monotonic()
    return lambda *figures: listener(Progress(time.monotonic() - started, *figures))


def _log(line: str) -> None:
    print(line, file=sys.stderr)
