"""Tells the native module how to start this Python again, for an engine's worker."""

import os
import sys

from . import _native

# It imports the native module alone, and nothing from the working folder or the site.
_PROGRAM = (
    "import sys; sys.path[:] = sys.argv[1:2]; import _native; "
    "sys.exit(_native.run_program(sys.argv[2:]))"
)


def introduce() -> None:
    folder = os.path.dirname(os.path.abspath(_native.__file__))
    _native.set_host(sys.executable, ["-S", "-c", _PROGRAM, folder])
