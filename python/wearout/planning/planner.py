"""`plan`: from records and costs to a decision for each group."""

from collections.abc import Iterable, Mapping
from typing import Any

from .._numbers import POSITIVE, scalar
from ..fitting.groups import fit_groups
from ..fitting.models import LawName, Method
from ..fitting.rounding import Rounded
from ..records.costs import read_costs
from ..records.options import as_records, second_table
from .costs import checked_costs, gather_costs
from .deciding import decide
from .model import PlanOptions
from .result import Plan
from .schedule import decide_jointly


def plan(
    source: object,
    *,
    preventive_cost: float | None = None,
    failure_cost: float | None = None,
    repair_cost: float | None = None,
    visit_cost: float | None = None,
    setup_cost: float | None = None,
    mode_costs: Mapping[str, float] | None = None,
    costs: object = None,
    current_interval: float | None = None,
    step: float | None = None,
    law: LawName | None = None,
    method: Method = "mle",
    shape: float | None = None,
    shape_range: tuple[float, float] | None = None,
    pool: bool = False,
    rounded: Rounded = "auto",
    confidence: float = 0.9,
    warning_signal: str | Iterable[str] = (),
    resamples: int = 2000,
    seed: int = 0,
    **reading: Any,
) -> Plan:
    """Find the best replacement policy for each group of the records, what it saves, and how sure that is.

    Args:
        source: A path, an open file, a frame, or what `read_records` returns.
        preventive_cost: The cost of a planned change.
        failure_cost: The whole cost of a failure, with the part.
        repair_cost: The cost of a repair that does not renew. It adds minimal repair to the comparison.
        visit_cost: Planned work needs a visit on a calendar, at this cost for each part.
        setup_cost: The cost of stopping a machine for planned work, beside that of each change. The groups are then
            its parts, and the plan is one `schedule` of services for all of them.
        mode_costs: The cost of a failure in each of some failure modes, by name.
        costs: A file or a frame with those costs for each component or group. It comes before the arguments above,
            and they come before the mean costs in the records.
        current_interval: The interval in use, to compare with.
        step: Choose only multiples of this interval.
        law: As in `fit`. By default it is the Weibull, unless the records clearly reject that.
        method: "mle", or "rry" or "rrx" for rank regression.
        shape: A shape that is known.
        shape_range: The low and the high shape that you are 90% sure of.
        pool: Give all groups one shape.
        rounded: How the ages were rounded: "up", "nearest", "down" or "no". "auto" notices coarse ages, and takes
            them as rounded up.
        confidence: The level of every range.
        warning_signal: The groups whose failures show before they come, for the ranking by criticality.
        resamples: Those of the bootstrap. 0 leaves it out.
        seed: The seed of the bootstrap.
        **reading: The arguments of `read_records`, such as `by`, `mode`, `covariates`, `assets` and `end`.

    Returns:
        The plan. A group that cannot be planned has an `error` in it, and stops no other.

    >>> import wearout as wo
    >>> plan = wo.plan("examples/cylinder_liners.csv", preventive_cost=20_000, failure_cost=80_000)
    >>> round(plan.to_frame()["interval"][0])
    14396
    """
    given = checked_costs(
        preventive_cost=preventive_cost, failure_cost=failure_cost, repair_cost=repair_cost, visit_cost=visit_cost
    )
    options = PlanOptions(
        law, method, shape, confidence, pool, shape_range, rounded, step, current_interval, resamples, seed
    )
    records = as_records(source, reading)
    table = None if costs is None else read_costs(second_table(costs, reading), records)
    amounts = gather_costs(records, given, table, mode_costs or {})
    fits = fit_groups(records, options)
    if setup_cost is None:
        return Plan(records, options, decide(fits, amounts, options, records.time_unit), warning_signal)
    groups, schedule = decide_jointly(records, fits, amounts, options, scalar("setup_cost", setup_cost, POSITIVE))
    return Plan(records, options, groups, warning_signal, schedule)
