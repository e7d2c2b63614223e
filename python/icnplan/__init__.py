"""Plans a network's migration to caching (ICN) routers, and proves how good the plan is.

>>> import icnplan
>>> icnplan.plan(icnplan.load("abilene", budget="3.5x")).status
'optimal'

The flags of the `icnplan` program are keywords here: `--time-limit 60` is `time_limit=60`.
"""

from . import _host, _native
from ._algebra import Constraint, Expression
from ._commands import (
    check,
    convert,
    crosscheck,
    draw_log,
    evaluate,
    export,
    inspect,
    replay,
    solve,
    solvers,
    study,
)
from ._instance import Instance, load
from ._model import Model, formulate
from ._native import InputError, SolverError
from ._plan import Plan, import_solution, plan, read_plan
from ._results import Crosscheck, Evaluation, Replay, Result, Solution, Verdict
from ._watch import Note, Progress

__version__ = _native.VERSION

__all__ = [
    "Constraint",
    "Crosscheck",
    "Evaluation",
    "Expression",
    "InputError",
    "Instance",
    "Model",
    "Note",
    "Plan",
    "Progress",
    "Replay",
    "Result",
    "Solution",
    "SolverError",
    "Verdict",
    "check",
    "convert",
    "crosscheck",
    "draw_log",
    "evaluate",
    "export",
    "formulate",
    "import_solution",
    "inspect",
    "load",
    "plan",
    "read_plan",
    "replay",
    "solve",
    "solvers",
    "study",
]

_host.introduce()
