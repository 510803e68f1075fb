"""`plan_repairable` and its result."""

from typing import TYPE_CHECKING, Any

import polars as pl

from .._errors import InputError
from .._plotting import axes
from .._text import counted, listed, option, quoted
from ..planning.costs import checked_costs
from ..planning.model import PlanOptions
from ..records import Records, account
from ..records.costs import read_costs
from ..records.options import given_options, second_table
from ..report.findings import Cells, Reported
from ..report.text import Text
from . import wording
from .log import Repairs, read_repairs
from .planning import MachinePlan, plan_repairs

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class RepairablePlan(Reported):
    """The result of `plan_repairable`. Print it to read what `wearout plan --repairable` prints.

    >>> import wearout as wo
    >>> wo.plan_repairable("examples/compressor_log.csv", preventive_cost=40_000, repair_cost=2500)
    <RepairablePlan: Repair each failure, and replace each machine at an age of ...>
    """

    def __init__(self, repairs: Repairs, options: PlanOptions, groups: list[MachinePlan]) -> None:
        self._repairs, self._options, self._groups = repairs, options, groups
        self._unit, self._planned = repairs.records.time_unit, [group for group in groups if not group.error]

    def to_frame(self) -> pl.DataFrame:
        """A row for each group: its `policy`, `interval`, `stages`, ranges, `saving`, model and `evidence`.

        Returns:
            A Polars frame, as `--output` writes it.

        >>> import wearout as wo
        >>> costs = {"preventive_cost": 40_000, "repair_cost": 2500}
        >>> plan = wo.plan_repairable("examples/compressor_log.csv", **costs, resamples=0)
        >>> plan.to_frame()["policy"].to_list()
        ['minimal_repair']
        """
        return wording.frame(self._groups)

    def plot(self, ax: "Axes | None" = None, *, group: str | None = None) -> "Axes":
        """The cost of each schedule against its interval, or without one, the failures over time.

        Args:
            ax: The matplotlib axes to draw on. By default, new ones.
            group: The name of the group to draw. By default, the first.

        Returns:
            The axes.

        >>> import wearout as wo
        >>> costs = {"preventive_cost": 40_000, "repair_cost": 2500}
        >>> plan = wo.plan_repairable("examples/compressor_log.csv", **costs, resamples=0)
        >>> ax = plan.plot()
        """
        from . import figures

        if (plan := next((plan for plan in self._planned if group in (None, plan.group)), None)) is None:
            known = listed(quoted(plan.group) for plan in self._planned)
            raise InputError(
                f"There is no plan for a group {quoted(group)}. There is one for {known}.", argument="group"
            )
        if figures.has_costs(plan):
            return figures.draw_costs(axes(ax), plan, self._unit)
        return figures.draw_failures(axes(ax), plan, self._options.confidence, self._unit)

    def _document(self) -> dict[str, Any]:
        return {
            "groups": [*map(wording.entry, self._groups)],
            "confidence": self._options.confidence,
            "seed": self._options.seed,
            "records": account.summary(self._repairs.records),
        }

    def _account(self) -> list[str]:
        return [wording.headline(self._repairs), *account.details(self._repairs.records)]

    def _action(self, plan: MachinePlan) -> str:
        return ("" if plan.group is None else f"{plan.group}: ") + wording.action(plan, self._unit)

    def _verdict(self) -> tuple[list[str], Cells]:
        if len(self._groups) == 1:
            (plan,) = self._groups
            return [self._action(plan), wording.outcome(plan, self._unit)], wording.schedule_table(plan, self._unit)
        rows = [
            [str(plan.group), plan.error or wording.action(plan, self._unit), plan.evidence or ""]
            for plan in self._groups
        ]
        scheduled = sum(bool(plan.schedules) for plan in self._groups)
        return [f"{scheduled} of {counted(len(rows), 'group')} have a schedule."], (["Group", "Plan", "Evidence"], rows)

    def _describe(self, text: Text) -> None:
        for place, plan in enumerate(self._planned):
            if place:
                text.say()
            text.say(self._action(plan), bold=True)
            text.say(wording.outcome(plan, self._unit))
            if len(self._groups) == 1:
                self._describe_in_full(text, plan)
        scheduled = [plan for plan in self._groups if plan.schedules]
        text.warnings([plan.warnings for plan in scheduled], [plan.group for plan in scheduled])
        text.errors("No plan", {plan.group: plan.error for plan in self._groups})

    def _describe_in_full(self, text: Text, plan: MachinePlan) -> None:
        if len(plan.schedules) > 1:
            text.say()
            text.table(*wording.schedule_table(plan, self._unit))
        text.say()
        text.say(wording.costs(plan))
        text.say(wording.model(plan))
        text.say()
        text.table(*wording.parameter_table(plan, self._options, self._unit))
        text.items(wording.certainty(plan, self._options, self._unit), "How sure this is")

    def _page(self) -> str:
        from ..report.page import MOST_SECTIONS, render
        from .figures import pictures

        return render(
            "repairable/page.html",
            words=wording,
            name=account.source_name(self._repairs.records),
            account=self._account(),
            options=self._options,
            unit=self._unit,
            plans=self._groups,
            sections=[
                (plan, pictures(plan, self._options.confidence, self._unit)) for plan in self._planned[:MOST_SECTIONS]
            ],
        )


def plan_repairable(
    source: object,
    *,
    preventive_cost: float | None = None,
    repair_cost: float | None = None,
    maintenance_cost: float | None = None,
    failure_cost: float | None = None,
    costs: object = None,
    current_interval: float | None = None,
    step: float | None = None,
    confidence: float = 0.9,
    resamples: int = 2000,
    seed: int = 0,
    **reading: Any,
) -> RepairablePlan:
    """Find when to replace machines that are repaired, and how often to maintain them before that.

    Args:
        source: A log of each machine's failures and preventive work, as a path, an open file or a frame.
        preventive_cost: The cost of a new machine.
        repair_cost: The cost of a repair. By default it is `failure_cost`, or the mean in the log.
        maintenance_cost: The cost of preventive work that does not renew. It adds a schedule of maintenance.
        failure_cost: Another name for `repair_cost`, since each failure is repaired.
        costs: A file or a frame with those costs for each group.
        current_interval: The interval in use, to compare with.
        step: Choose only multiples of this interval.
        confidence: The level of every range.
        resamples: Those of the bootstrap, which uses at most 500. 0 leaves it out.
        seed: The seed of the bootstrap.
        **reading: The arguments of `read_records`.

    Returns:
        The plan. A group that cannot be planned has an `error` in it, and stops no other.

    >>> import wearout as wo
    >>> costs = {"preventive_cost": 900_000, "repair_cost": 2500, "maintenance_cost": 3000}
    >>> round(wo.plan_repairable("examples/compressor_log.csv", **costs).to_frame()["interval"][0])
    2191
    """
    given = checked_costs(
        preventive_cost=preventive_cost,
        repair_cost=repair_cost,
        maintenance_cost=maintenance_cost,
        failure_cost=failure_cost,
    )
    if failure_cost is not None and repair_cost is not None:
        raise InputError(f"{option('failure_cost')} has no use beside {option('repair_cost')} here. Leave it out.")
    if isinstance(source, Records):
        raise InputError("Records hold separate lives, and this needs each machine's history. Give the log itself.")
    options = PlanOptions(
        confidence=confidence, step=step, current_interval=current_interval, resamples=resamples, seed=seed
    )
    repairs = read_repairs(source, **given_options(reading))
    table = None if costs is None else read_costs(second_table(costs, reading), repairs.records)
    return RepairablePlan(repairs, options, plan_repairs(repairs, given, options, table))
