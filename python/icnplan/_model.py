"""A formulation that takes its user's own rows."""

from __future__ import annotations

import difflib
import json
import math
import uuid
from typing import TYPE_CHECKING, Any

from . import _native
from ._algebra import Atom, Constraint, Expression, Terms
from ._cells import Names
from ._instance import Instance, Network, input_of, instance_of
from ._keywords import SolverOptions, VariantOptions
from ._native import InputError
from ._options import ModelOptions, keywords, settings
from ._plan import Plan
from ._types import FilePath
from ._watch import OnProgress, Watch

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Model:
    """The MILP of an instance, to add rows and columns to. `formulate` makes one.

    A copy or a pickle is a model of its own, which also takes the expressions made so far.
    """

    def __init__(self, instance: Instance, native: _native.Model, variant: dict[str, Any]) -> None:
        self.instance = instance
        self._native = native
        self._variant = variant
        self._routers = {name: at for at, name in enumerate(instance.routers)}
        self._objects = {name: at for at, name in enumerate(instance.objects)}
        self._names: dict[str, set[str]] = {"row": set(), "column": set()}
        # A model and its copies share this.
        self._family = uuid.uuid4()
        self._linears: dict[Atom, _native.Linear] = {}
        # The calls that have changed it, which a copy makes again.
        self._changes: list[tuple[str, tuple[Any, ...]]] = []

    def migrates(self, router: object) -> Expression:
        """1 if this router migrates, and else 0."""
        return self._of(Atom("migrates", (_position("router", router, self._routers),)))

    def stores(self, router: object, content: object) -> Expression:
        """1 if this router stores this object, and else 0."""
        at = _position("router", router, self._routers), _position("object", content, self._objects)
        return self._of(Atom("stores", at))

    def spending(self) -> Expression:
        """What migration and storage cost."""
        return self._of(Atom("spending"))

    def traffic_cost(self) -> Expression:
        """What carrying the traffic costs. Limit or minimise it, but do not push it up."""
        return self._of(Atom("traffic_cost"))

    def upgrade_cost(self) -> Expression:
        """What the upgrades cost. Limit or minimise it, but do not push it up."""
        return self._of(Atom("upgrade_cost"))

    def total_cost(self) -> Expression:
        """The formulation's own objective."""
        return self.spending() + self.upgrade_cost() + self.traffic_cost()

    def add_column(
        self, name: str, lower: float = 0, upper: float = math.inf, *, integer: bool = False
    ) -> Expression:
        """Adds a column of your own. The plan has its value, in `values`."""
        column = Atom("add_column", (uuid.uuid4(),))
        self._change("_add_column", column, name, lower, upper, integer)
        return self._of(column)

    def add(self, constraint: Constraint, name: str | None = None) -> None:
        """Adds a row, such as `model.migrates("A") + model.migrates("B") <= 1`."""
        if not isinstance(constraint, Constraint):
            raise TypeError(
                f"expected a comparison of a model's columns, not {constraint!r}; is a sum empty?"
            )
        name = f"row_{self._native.size[1]}" if name is None else name
        terms = constraint._difference._terms(self._family)
        self._change("_add_row", name, terms, constraint._lower, constraint._upper)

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

    @keywords(SolverOptions)
    def solve(
        self,
        *,
        progress: OnProgress | None = None,
        verbose: bool = False,
        **options: Unpack[SolverOptions],
    ) -> Plan:
        """Solves it to an audited plan. It takes a solver and limits as `plan` does."""
        return Plan(self.instance, self._native.solve(settings(options), Watch(progress, verbose)))

    def __repr__(self) -> str:
        columns, rows = self._native.size
        return f"<Model of {self.instance.name!r}: {columns:,} columns, {rows:,} rows>"

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuilt, (self.instance, self._variant, self._family, list(self._changes))

    def _of(self, atom: Atom) -> Expression:
        return Expression(self._family, ((atom, 1.0),))

    def _set_objective(self, objective: Expression | float, *, maximize: bool) -> None:
        whole = Expression(self._family, ()) + objective
        self._change("_replace_objective", maximize, whole._terms(self._family), whole._constant)

    def _change(self, method: str, *arguments: Any) -> None:
        getattr(self, method)(*arguments)
        self._changes.append((method, arguments))

    def _add_column(self, atom: Atom, name: str, lower: float, upper: float, integer: bool) -> None:
        self._check_is_new("column", name)
        self._linears[atom] = self._native.add_column(name, lower, upper, integer)
        self._names["column"].add(name)

    def _add_row(self, name: str, terms: Terms, lower: float, upper: float) -> None:
        self._check_is_new("row", name)
        self._native.add_row(name, self._native_terms(terms), lower, upper)
        self._names["row"].add(name)

    def _replace_objective(self, maximize: bool, terms: Terms, constant: float) -> None:
        self._native.set_objective(maximize, self._native_terms(terms), constant)

    def _native_terms(self, terms: Terms) -> list[tuple[_native.Linear, float]]:
        for atom in {atom for atom, _ in terms if atom not in self._linears}:
            if atom.method == "add_column":
                raise InputError("this expression has the columns of another model")
            self._linears[atom] = getattr(self._native, atom.method)(*atom.arguments)
        return [(self._linears[atom], factor) for atom, factor in terms]

    def _check_is_new(self, kind: str, name: str) -> None:
        if name in self._names[kind]:
            raise InputError(f'the model has a {kind} named "{name}" already')


@keywords(ModelOptions)
def formulate(network: Network, **options: Unpack[ModelOptions]) -> Model:
    """Builds the MILP. It takes `formulation`, `routing`, `caching` and `model`."""
    given = input_of(network, options)
    native = _native.Model(given, Watch())
    names = {"routing", *VariantOptions.__annotations__}
    variant = {name: it for name, it in options.items() if name in names}
    return Model(instance_of(network, given, native.instance), native, variant)


def _rebuilt(
    instance: Instance, variant: dict[str, Any], family: uuid.UUID, changes: list[Any]
) -> Model:
    model = formulate(instance, **variant)
    model._family = family
    for method, arguments in changes:
        model._change(method, *arguments)
    return model


def _position(kind: str, name: object, positions: dict[str, int]) -> int:
    if (spelt := Names(positions).find(name)) is not None:
        return positions[spelt]
    hints = [f'; did you mean "{it}"?' for it in difflib.get_close_matches(str(name), positions, 1)]
    raise InputError(f'unknown {kind} "{name}"{"".join(hints)}')
