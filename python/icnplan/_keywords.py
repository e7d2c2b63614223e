"""The options as typed keywords. `cargo test` writes this file from their definitions in Rust."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal, TypedDict

if TYPE_CHECKING:
    from ._types import (
        Amount,
        Kinds,
        Logs,
        Pairs,
        Quota,
        Routers,
        Seconds,
        Shares,
        Table,
        Time,
        Years,
    )


class InputOptions(TypedDict, total=False):
    #: The most to spend: money, or a multiple of the migration cost. Default: 3.5x.
    budget: Amount | None
    #: The price of migrating a router. Default: 197000.
    migration_cost: Amount | None
    #: The price of storing a copy of size 1. Default: the migration cost over the number of
    #: objects.
    storage_cost: Amount | None
    #: The price of each unit of rate added to a link that has no such price of its own: money, or a
    #: multiple of the link's price. Default: no upgrades.
    upgrade_price: Amount | None
    #: Multiply all demand, and other traffic, by this.
    growth: Amount | None
    #: What to call money in summaries and pages, such as EUR.
    currency: str | None
    #: Migrate at most this many routers, or of those listed, as in 1:UK,DE. Those that are done
    #: count.
    at_most: Quota | None
    #: Migrate at least this many routers, or of those listed.
    at_least: Quota | None
    #: Chooses the draw, and seeds whatever else is random. Default: 1.
    seed: int | None
    #: Consumers to draw, each asking for 1 Gbit/s. Default: 10.
    consumers: int | None
    #: Producers to draw. Default: 5.
    producers: int | None
    #: Popularity classes in the catalog. Default: 100.
    objects: int | None
    #: The Zipf exponent of popularity. Default: 0.8.
    alpha: Amount | None
    #: The capacity of a link that has none of its own: Gbit/s, 500Mbps, or inf. Default: 10.
    capacity: Amount | None
    #: The capacity of the links of drawn producers and consumers. Default: as `capacity`.
    access_capacity: Amount | None
    #: Where links get their capacities and prices. Default: file for a table of links, else paper.
    link_data: Literal["paper", "file", "speeds", "costs"] | None
    #: Whether a row of a table of links is a link in both directions, or one arc. Default:
    #: undirected.
    link_rows: Literal["undirected", "directed", "both"] | None
    #: A table (CSV, .xlsx or .ods) of: router, object, rate. Under an IGP it needs no objects.
    demand: Table | None
    #: A table of: object, origin, and optionally size.
    catalog: Table | None
    catalogue: Table | None
    #: A table of: router, and any of migration, migration_cost, max_storage, max_rate, lat, lon.
    routers: Table | None
    #: An origin of every object that `catalog` does not list.
    origin: Routers | None
    #: Other traffic, which takes capacity: a table of from, to, rate; a matrix; or an SNDlib file.
    traffic: Table | None
    #: The peaks to hold at: a table of peak, factor, and optionally router; or hourly, for each
    #: hour of the day in the logs.
    peaks: Table | None
    #: How full a link may be, with no failure and after one, as in 70%,95%. One value is for both.
    #: Default: 100%.
    max_load: Shares | None
    #: The capacity that can be ordered for links: a table of capacity, price, and optionally
    #: price_per_km, from, to.
    modules: Table | None
    #: The caches that can be ordered: a table of model, price, storage, rate, and optionally
    #: rack_units.
    appliances: Table | None
    #: For caches that learn: a table of storage, hit_ratio. Default: measured from the logs, or
    #: else approximated from the demand.
    hit_curve: Table | None
    #: For demand with no objects: the share that caches may serve. Default: 100%.
    cacheable: Amount | None
    #: For demand with no objects: the size of all titles together. Default: 1PB.
    library: Amount | None
    #: Plan these years together, as in 2027-2031. The demand as given is the first year's.
    years: Years | None
    #: How fast demand and other traffic grow, unless a table's column growth says. Default: 0%.
    yearly_growth: Amount | None
    #: By how much money is worth less each year. Default: 0%.
    discount: Amount | None
    #: The yearly cost of power and support, as a share of all that has been bought. Default: 0%.
    upkeep: Amount | None
    #: An access log or a folder of them, in place of `demand`, with the router where its requests
    #: arrive unless it has a column for the site.
    log: Logs | None
    #: The columns or keys that are not recognised: site=A,object=B,bytes=C,time=D; time=date+time
    #: joins two.
    log_columns: Pairs | None
    #: An nginx log_format or an Apache LogFormat, as it stands in the server's configuration.
    log_format: str | None
    #: Whether a query string is part of an object's name. Default: keep.
    log_query: Literal["keep", "drop"] | None
    #: Whether one path on two hosts is one object. Default: merge, but whole URLs stay whole.
    log_hosts: Literal["merge", "apart"] | None
    #: A table of: site, router. A site that is a router's name needs no row, and * is for all
    #: others.
    sites: Table | None
    #: A table of: prefix, router. Each request then arrives at the router of its client's address.
    prefixes: Table | None
    #: Keep requests from this time on: UTC, unless it has a zone.
    log_from: Time | None
    #: Keep requests before this time.
    log_to: Time | None
    #: Whether the plan chooses paths, on which an IP router may split one requester's traffic or
    #: not, or traffic follows the IGP. Default: unsplittable, or igp if anything needs it.
    routing: Literal["unsplittable", "splittable", "igp"] | None
    #: Whether the plan chooses what a cache stores, or the cache learns it, which implies igp
    #: routing. Default: planned.
    contents: Literal["planned", "lru"] | None


class VariantOptions(TypedDict, total=False):
    #: Plan a migration to ICN, or only route the IP network. Default: icn.
    model: Literal["icn", "ip"] | None
    #: Use any cache, or only those on the cheapest path from the producer. Default: off-path.
    caching: Literal["off-path", "on-path"] | None
    #: Hold after each single failure of these kinds: links, risks, caches, routers. It implies igp
    #: routing.
    survive: Kinds | None
    #: How to write the MILP; compact and paper have the same optimum. Default: compact, or igp
    #: under that routing.
    formulation: Literal["compact", "paper", "igp"] | None


class MethodOptions(TypedDict, total=False):
    #: How to find the plan. Default: auto, or milp with `solver` or `formulation`.
    method: Literal["auto", "search", "milp", "greedy", "rounding"] | None


class SolverOptions(TypedDict, total=False):
    #: The MILP solver; `icnplan solvers` lists those available. Default: highs.
    solver: Literal["highs", "cbc", "scip", "gurobi", "cplex", "glpk"] | None
    #: Set one of the solver's own options, such as mip_heuristic_effort=0.2.
    solver_option: Pairs | None
    solver_options: Pairs | None
    #: Stop once the answer is proven within this fraction of the optimum. Default: 1e-4.
    gap: Amount | None
    #: Stop after this long with the best answer so far, as Ctrl-C does.
    time_limit: Seconds | None
    #: Use at most this many threads.
    threads: int | None


# Each option's kind of value, and whether it may have several.
KINDS = {
    "budget": ("Amount", False),
    "migration_cost": ("Amount", False),
    "storage_cost": ("Amount", False),
    "upgrade_price": ("Amount", False),
    "growth": ("Amount", False),
    "currency": ("Text", False),
    "at_most": ("Quota", True),
    "at_least": ("Quota", True),
    "seed": ("Whole", False),
    "consumers": ("Whole", False),
    "producers": ("Whole", False),
    "objects": ("Whole", False),
    "alpha": ("Amount", False),
    "capacity": ("Amount", False),
    "access_capacity": ("Amount", False),
    "link_data": ("Choice", False),
    "link_rows": ("Choice", False),
    "demand": ("Table", False),
    "catalog": ("Table", False),
    "catalogue": ("Table", False),
    "routers": ("Table", False),
    "origin": ("Router", True),
    "traffic": ("Table", False),
    "peaks": ("Table", False),
    "max_load": ("Shares", False),
    "modules": ("Table", False),
    "appliances": ("Table", False),
    "hit_curve": ("Table", False),
    "cacheable": ("Amount", False),
    "library": ("Amount", False),
    "years": ("Years", False),
    "yearly_growth": ("Amount", False),
    "discount": ("Amount", False),
    "upkeep": ("Amount", False),
    "log": ("Log", True),
    "log_columns": ("Pairs", False),
    "log_format": ("Text", False),
    "log_query": ("Choice", False),
    "log_hosts": ("Choice", False),
    "sites": ("Table", False),
    "prefixes": ("Table", False),
    "log_from": ("Time", False),
    "log_to": ("Time", False),
    "model": ("Choice", False),
    "routing": ("Choice", False),
    "caching": ("Choice", False),
    "survive": ("Kinds", False),
    "contents": ("Choice", False),
    "formulation": ("Choice", False),
    "method": ("Choice", False),
    "solver": ("Choice", False),
    "solver_option": ("Pairs", True),
    "solver_options": ("Pairs", True),
    "gap": ("Amount", False),
    "time_limit": ("Seconds", False),
    "threads": ("Whole", False),
}
