"""Plans: finding, reading and showing them."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeAlias

from . import _native
from ._input import json_text
from ._instance import Instance, Network, input_of, instance_of
from ._keywords import InputOptions, SolverOptions
from ._native import InputError
from ._options import ExchangeOptions, PlanOptions, Settings, keywords, settings
from ._results import Result, framed
from ._types import FilePath
from ._watch import OnProgress, Watch

if TYPE_CHECKING:
    import networkx
    import pandas
    from typing_extensions import Unpack

AnyPlan: TypeAlias = "Plan | FilePath | Mapping[str, Any]"


class Plan:
    """An audited plan with what is proven of it, or the finding that there is none.

    The attributes are those of the plan file. With no plan, the costs are `None`.
    """

    def __init__(self, instance: Instance, native: _native.Plan) -> None:
        self._native = native
        self.instance = instance
        self.status: str = native.status
        self.limit: str | None = native.limit
        self.seconds: float = native.seconds
        #: The share of the total cost that a better plan could save at most.
        self.gap: float | None = native.gap
        (
            self.total_cost,
            self.traffic_cost,
            self.migration_cost,
            self.storage_cost,
            self.upgrade_cost,
            self.lower_bound,
        ) = native.costs

    @property
    def migrated(self) -> list[str]:
        """The routers that cache."""
        return self._native.migrated

    @property
    def caches(self) -> dict[str, list[str]]:
        """What each router stores."""
        return dict(self._native.caches)

    @property
    def storage(self) -> dict[str, float]:
        """The size of each cache that learns; over several years, what each has paid for."""
        return dict(self._native.storage)

    @property
    def expected(self) -> dict[str, float] | None:
        """From logs that are long enough: the `saving` and `byte_hit_ratio` on later requests."""
        pair = self._native.expected
        return None if pair is None else {"saving": pair[0], "byte_hit_ratio": pair[1]}

    @property
    def objective(self) -> float | None:
        """The value of a model's own objective, or else the total cost."""
        own = self._native.extension[0]
        return self.total_cost if own is None else own

    @property
    def values(self) -> dict[str, float]:
        """The value of each column that was added to a model."""
        return dict(self._native.extension[1])

    @cached_property
    def baseline(self) -> Plan | None:
        """The best plan with no caches. It is found when it is first needed."""
        native = self._native.baseline(Watch())
        return None if native is None else Plan(self.instance, native)

    @property
    def routers(self) -> pandas.DataFrame:
        """`router, migrated, copies, storage, served, spend`"""
        return self._frame("routers")

    @property
    def copies(self) -> pandas.DataFrame:
        """`router, object, size, served`"""
        return self._frame("copies")

    @property
    def links(self) -> pandas.DataFrame:
        """`from, to, capacity, price, load, ip_load, upgrade, upgrade_cost`, for each arc."""
        frame = self._frame("links").astype({"capacity": float, "ip_load": float})
        return frame.fillna({"capacity": float("inf")})

    @property
    def routes(self) -> pandas.DataFrame:
        """`consumer, source, object, rate, path, relays`"""
        return self._frame("routes")

    @property
    def steering(self) -> pandas.DataFrame:
        """Under an IGP: `router, consumer, cache, share, rate, objects, fallback`"""
        return self._frame("steering")

    @property
    def cases(self) -> pandas.DataFrame:
        """Under an IGP: what each case cuts off, and its fullest arc."""
        return self._frame("cases")

    @property
    def purchases(self) -> pandas.DataFrame:
        """Under an IGP: `year, kind, place, item, count, price, cost, case, load, capacity`"""
        return self._frame("purchases")

    @property
    def years(self) -> pandas.DataFrame:
        """Over several years: what is paid in each, beside what links alone would cost."""
        return self._frame("years")

    @property
    def yearly_steering(self) -> pandas.DataFrame:
        """Over several years: the `steering` of each, with its `year`."""
        return self._frame("yearly_steering")

    def to_dict(self) -> dict[str, Any]:
        """The plan file's JSON."""
        document: dict[str, Any] = json.loads(self._native.json())
        return document

    def to_networkx(self) -> networkx.DiGraph[str]:
        """The instance's graph with the plan on it.

        Routers gain `migrated`, `cache_size` and `served`, and arcs `load` and `upgrade`.
        """
        if self.total_cost is None:
            raise InputError(f"there is no plan to put on the graph: the status is {self.status}")
        graph = self.instance.to_networkx()
        for row in self._rows("routers"):
            graph.nodes[row["router"]].update(
                migrated=row["migrated"], cache_size=row["storage"], served=row["served"]
            )
        for row in self._rows("links"):
            graph.edges[row["from"], row["to"]].update(load=row["load"], upgrade=row["upgrade"])
        return graph

    @keywords(SolverOptions)
    def budget_curve(self, **options: Unpack[SolverOptions]) -> Result:
        """The least total cost at a range of budgets, found within `time_limit` (10 s)."""
        curve = self._native.budget_curve(settings(options), Watch())
        return Result((curve, curve))

    def save(self, path: FilePath) -> None:
        """Writes the plan file."""
        _native.write_text(path, self._native.json() + "\n", self.instance._native.files)

    def report(self, path: FilePath) -> None:
        """Writes the page with the maps, the costs and the budget curve."""
        _native.write_text(path, self._native.page(Watch()), self.instance._native.files)

    def workbook(self, path: FilePath) -> None:
        """Writes all the tables as one `.xlsx` workbook."""
        self._native.workbook(path, Watch())

    def __str__(self) -> str:
        return self._native.summary(Watch())

    def __repr__(self) -> str:
        cost = (
            ""
            if self.total_cost is None
            else f", cost {self.total_cost:,.7g}, migrated {self.migrated}"
        )
        return f"<Plan for {self.instance.name!r}: {self.status}{cost}>"

    def _repr_html_(self) -> str:
        return framed(self._native.quick_page(Watch()))

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled, (self.instance, self._native.json(), self._native.settings)

    @cached_property
    def _tables(self) -> dict[str, Any]:
        return {table["name"]: table for table in json.loads(self._native.tables(Watch()))}

    def _rows(self, name: str) -> list[dict[str, Any]]:
        table = self._tables[name]
        return [dict(zip(table["columns"], row, strict=True)) for row in table["rows"]]

    def _frame(self, name: str) -> pandas.DataFrame:
        import pandas

        if name not in self._tables:
            needed = "years" if name.startswith("year") else "routing = igp"
            raise AttributeError(f"only a plan with `{needed}` has `{name}`")
        return pandas.DataFrame(self._tables[name]["rows"], columns=self._tables[name]["columns"])


@keywords(PlanOptions)
def plan(
    network: Network,
    *,
    progress: OnProgress | None = None,
    verbose: bool = False,
    **options: Unpack[PlanOptions],
) -> Plan:
    """Finds the best plan for an instance, or for anything that `load` takes.

    The options are the flags of `icnplan plan`, such as `solver`, `gap` and `time_limit`.
    `progress` is called up to ten times a second, and `verbose` prints the solver's log. Ctrl-C
    returns the best plan so far, whose `limit` is then `"interrupt"`.
    """
    given = input_of(network, options)
    native = _native.Plan.find(given, Watch(progress, verbose))
    return Plan(instance_of(network, given, native.instance), native)


@keywords(ExchangeOptions)
def import_solution(
    network: Network, solution: FilePath, **options: Unpack[ExchangeOptions]
) -> Plan:
    """Turns another solver's solution of a model from `export` into an audited plan."""
    given = input_of(network, options)
    native = _native.Plan.imported(given, solution, Watch())
    return Plan(instance_of(network, given, native.instance), native)


@keywords(InputOptions)
def read_plan(network: Network, plan: AnyPlan, **options: Unpack[InputOptions]) -> Plan:
    """Opens a saved plan, which must pass the audit. Its status and bound are the file's word."""
    given = input_of(network, options)
    instance = instance_of(network, given, _native.load(given, described(plan), Watch()))
    return Plan(instance, _native.Plan(instance._native, described(plan), []))


def described(plan: AnyPlan) -> object:
    """A plan as the native module takes it."""
    if isinstance(plan, Plan):
        return plan._native
    if isinstance(plan, Mapping):
        return "<dict>", json_text(plan)
    if isinstance(plan, (str, os.PathLike)):
        return plan
    raise InputError(f"a plan is a Plan, a path or a dict, not {type(plan).__name__}")


def _unpickled(instance: Instance, text: str, how: Settings) -> Plan:
    return Plan(instance, _native.Plan(instance._native, ("<pickle>", text), how))
