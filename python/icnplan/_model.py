"""A formulation that takes its user's own rows."""

from __future__ import annotations

import difflib
import json
import math
from typing import Any

from . import _native
from ._algebra import Constraint, Expression
from ._instance import Instance, Network, as_instance
from ._native import InputError
from ._options import SOLVING, VARIANT, FilePath, only, take
from ._plan import Plan
from ._watch import OnProgress, Watch


class Model:
    """The MILP of an instance, to add rows and columns to. `formulate` makes one."""

    def __init__(self, instance: Instance, native: _native.Model) -> None:
        self.instance = instance
        self._native = native
        self._routers = {name: at for at, name in enumerate(instance.routers)}
        self._objects = {name: at for at, name in enumerate(instance.objects)}
        self._names: dict[str, set[str]] = {"row": set(), "column": set()}

    def migrates(self, router: object) -> Expression:
        """1 if this router migrates, and else 0."""
        return self._of(self._native.migrates(_position("router", router, self._routers)))

    def stores(self, router: object, content: object) -> Expression:
        """1 if this router stores this object, and else 0."""
        at = _position("router", router, self._routers), _position("object", content, self._objects)
        return self._of(self._native.stores(*at))

    def spending(self) -> Expression:
        """What migration and storage cost."""
        return self._of(self._native.spending())

    def traffic_cost(self) -> Expression:
        """What carrying the traffic costs. Limit or minimise it, but do not push it up."""
        return self._of(self._native.traffic_cost())

    def upgrade_cost(self) -> Expression:
        """What the upgrades cost. Limit or minimise it, but do not push it up."""
        return self._of(self._native.upgrade_cost())

    def total_cost(self) -> Expression:
        """The formulation's own objective."""
        return self.spending() + self.upgrade_cost() + self.traffic_cost()

    def add_column(
        self, name: str, lower: float = 0, upper: float = math.inf, *, integer: bool = False
    ) -> Expression:
        """Adds a column of your own. The plan has its value, in `values`."""
        self._check_is_new("column", name)
        column = self._native.add_column(name, lower, upper, integer)
        self._names["column"].add(name)
        return self._of(column)

    def add(self, constraint: Constraint, name: str | None = None) -> None:
        """Adds a row, such as `model.migrates("A") + model.migrates("B") <= 1`."""
        if not isinstance(constraint, Constraint):
            raise TypeError(
                f"expected a comparison of a model's columns, not {constraint!r}; is a sum empty?"
            )
        name = f"row_{self._native.size[1]}" if name is None else name
        self._check_is_new("row", name)
        terms = constraint._difference._terms(self)
        self._native.add_row(name, terms, constraint._lower, constraint._upper)
        self._names["row"].add(name)

    def minimize(self, objective: Expression | float) -> None:
        """Replaces the objective."""
        self._set_objective(objective, maximize=False)

    def maximize(self, objective: Expression | float) -> None:
        """Replaces the objective."""
        self._set_objective(objective, maximize=True)

    def write(self, path: FilePath, *, format: str | None = None) -> dict[str, int]:
        """Writes `.mps` or `.lp`, either with `.gz`, and returns the model's size."""
        size: dict[str, int] = json.loads(self._native.write(path, format, Watch()))
        return size

    def solve(
        self, *, progress: OnProgress | None = None, verbose: bool = False, **options: Any
    ) -> Plan:
        """Solves it to an audited plan. It takes a solver and limits as `plan` does."""
        how = only(options, SOLVING, "solve")
        return Plan(self.instance, self._native.solve(how, Watch(progress, verbose)))

    def __repr__(self) -> str:
        columns, rows = self._native.size
        return f"<Model of {self.instance.name!r}: {columns:,} columns, {rows:,} rows>"

    def _of(self, linear: _native.Linear) -> Expression:
        return Expression(self, ((linear, 1.0),))

    def _set_objective(self, objective: Expression | float, *, maximize: bool) -> None:
        whole = Expression(self, ()) + objective
        self._native.set_objective(maximize, whole._terms(self), whole._constant)

    def _check_is_new(self, kind: str, name: str) -> None:
        if name in self._names[kind]:
            raise InputError(f'the model has a {kind} named "{name}" already')


def formulate(network: Network, **options: Any) -> Model:
    """Builds the MILP. It takes `formulation`, `routing`, `caching` and `model`."""
    variant = take(options, VARIANT)
    instance = as_instance(network, options)
    return Model(instance, _native.Model(instance._native, variant, Watch()))


def _position(kind: str, name: object, positions: dict[str, int]) -> int:
    if str(name) in positions:
        return positions[str(name)]
    hints = [f'; did you mean "{it}"?' for it in difflib.get_close_matches(str(name), positions, 1)]
    raise InputError(f'unknown {kind} "{name}"{"".join(hints)}')
