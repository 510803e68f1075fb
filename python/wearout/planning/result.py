"""What `plan` gives."""

from collections.abc import Iterable
from dataclasses import asdict
from functools import cached_property
from typing import TYPE_CHECKING, Any

import polars as pl

from .._errors import InputError
from .._plotting import axes
from .._progress import progress
from .._text import is_command, listed, option, quoted
from ..criticality import page as criticality_page
from ..criticality.ranking import rank_groups
from ..records import Records, account
from ..report import laws
from ..report.findings import Cells, Reported
from ..report.text import Text
from . import documents, wording
from .assets import FleetTotals, assets_of, due_of, totals_of
from .costs import LOST_PRODUCTION, NOT_LISTED
from .model import GroupPlan, PlanOptions
from .schedule import Schedule, with_stops
from .schedule import frame as schedule_frame

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DUE_IN_TEXT, _DUE_ON_PAGE, _DUE_IN_JSON = 6, 40, 1000


class Plan(Reported):
    """The result of `plan`. Print it to read what `wearout plan` prints.

    >>> import wearout as wo
    >>> plan = wo.plan("examples/cylinder_liners.csv", preventive_cost=20_000, failure_cost=80_000)
    >>> plan
    <Plan: Replace each part at an age of 14,396 h, or when it fails.>
    >>> plan.to_frame().select("policy", "evidence").row(0)
    ('age_replacement', 'good')
    """

    records: Records
    """What was read."""

    def __init__(
        self,
        records: Records,
        options: PlanOptions,
        groups: list[GroupPlan],
        warning_signal: Iterable[str],
        schedule: Schedule | None = None,
    ) -> None:
        self._schedule, self._is_scheduled = schedule, bool(schedule and schedule.recommended)
        self.records, self._options, self._groups = records, options, groups
        self._unit, self._criticality = records.time_unit, None
        parts = {group.fit.part: group for group in reversed(groups)}
        if len(parts) > 1:
            fits = [group.fit for group in reversed(parts.values())]
            costs = {part: group.costs.amounts.get("failure_cost") for part, group in parts.items()}
            self._criticality = rank_groups(records, fits, costs, warning_signal)

    @cached_property
    def assets(self) -> pl.DataFrame:
        """A row for each part in service, which `forecast`, `sweep` and `allocate` take as it is.

        It has the `asset`, `component`, `age`, `units`, the `law` and its parameters, the costs, the `policy` and its
        `interval`. Where the age is unknown it is null, and `age_known` is False.
        """
        if self._schedule and self._is_scheduled:
            return with_stops(assets_of(self.records, self._groups, self._schedule.interval), self._schedule)
        return assets_of(self.records, self._groups, self._options.step)

    @property
    def schedule(self) -> pl.DataFrame:
        """Each `group` that a `setup_cost` puts on the schedule: its `service`, `multiple` and `interval`."""
        return schedule_frame(self._schedule.services if self._schedule else [])

    @cached_property
    def due(self) -> pl.DataFrame:
        """The parts with planned work ahead, the most overdue first: `due_in`, `overdue`, and `due_date` if dated."""
        return due_of(self.assets, self.records)

    @cached_property
    def _totals(self) -> FleetTotals:
        return totals_of(self.assets, self.due, self.records)

    @property
    def saving_rate(self) -> float:
        """The money that all parts in service save in a unit of time, against running to failure."""
        return self._totals.saving_rate

    @property
    def yearly_saving(self) -> float:
        """The same for a year. It is NaN where the unit is one of use, such as running hours or cycles."""
        return self._totals.yearly_saving

    @cached_property
    def _ranked(self) -> list[GroupPlan]:
        """The groups by saving, the greatest first, and those without a plan last. Levels keep their order."""
        return sorted(self._groups, key=lambda group: 1 if group.error else -round(group.recommended.saving, 6))

    @property
    def _planned(self) -> list[GroupPlan]:
        return [group for group in self._ranked if not group.error]

    def to_frame(self) -> pl.DataFrame:
        """A row for each group, ranked by saving: its law, `policy`, `interval`, ranges, `saving` and `evidence`.

        Returns:
            A Polars frame, as `--output` writes it.

        >>> import wearout as wo
        >>> plan = wo.plan("examples/cylinder_liners.csv", preventive_cost=20_000, failure_cost=80_000, resamples=0)
        >>> round(plan.to_frame()["saving"].item(), 2)
        0.38
        """
        return documents.frame(self._ranked)

    def plot(self, ax: "Axes | None" = None, *, group: str | None = None) -> "Axes":
        """The cost of each policy against its interval. With several groups, their savings or their calendar.

        Args:
            ax: The matplotlib axes to draw on. By default, new ones.
            group: The name of one group, to draw its costs.

        Returns:
            The axes.

        >>> import wearout as wo
        >>> plan = wo.plan("examples/cylinder_liners.csv", preventive_cost=20_000, failure_cost=80_000, resamples=0)
        >>> ax = plan.plot()
        """
        from .figures import draw_calendar, draw_costs, draw_savings

        chosen = [plan for plan in self._planned if group in (None, plan.fit.group)]
        if not chosen:
            known = listed(quoted(plan.fit.group) for plan in self._planned)
            raise InputError(
                f"There is no plan for a group {quoted(group)}. There is one for {known}.", argument="group"
            )
        ax = axes(ax)
        if self._schedule and self._is_scheduled and group is None:
            draw_calendar(ax, self._schedule, self._unit)
        elif len(chosen) == 1:
            draw_costs(ax, chosen[0], self._unit)
        else:
            draw_savings(ax, chosen, self._unit)
        return ax

    def _document(self) -> dict[str, Any]:
        return {
            "groups": [documents.entry(group, self._options) for group in self._groups],
            "criticality": None if self._criticality is None else self._criticality.to_dicts(),
            "schedule": self._schedule
            and asdict(self._schedule) | {"services": [one._asdict() for one in self._schedule.services]},
            "fleet": asdict(self._totals),
            "due": self.due.head(_DUE_IN_JSON).to_dicts(),
            "confidence": self._options.confidence,
            "seed": self._options.seed,
            "records": account.summary(self.records),
        }

    def _account(self) -> list[str]:
        return account.lines(self.records)

    def _verdict(self) -> tuple[list[str], Cells]:
        unit, (first, *others) = self._unit, self._groups
        fleet = [" ".join(lines)] if (lines := wording.fleet(self._totals, unit)) else []
        if self._schedule and self._is_scheduled:
            return [*wording.schedule(self._schedule, self._planned, unit), *fleet], wording.service_table(
                self._schedule, unit
            )
        if others:
            return [wording.overview(self._groups), *fleet], wording.ranking_table(self._planned, unit)
        action = ("" if first.fit.group is None else f"{first.fit.group}: ") + wording.action(first.recommended, unit)
        warnings = [warning.message for warning in first.warnings]
        return [action, wording.outcome(first, unit), *fleet, *warnings], wording.policy_table(first, unit)

    def _shared_basis(self) -> list[str]:
        """What holds for all the groups, or for all the levels of one."""
        fits, options = [group.fit for group in self._groups if not group.error], self._options
        lines = laws.shared_shape(fits, options.pool, options.shape_range)
        for part, fit in {fit.part: fit for fit in fits}.items():
            lines += [line if part is None else f"{part}: {line}" for line in laws.effects(fit, options.confidence)]
        return lines

    def _describe(self, text: Text) -> None:
        planned, (sentences, table) = self._planned, self._verdict()
        text.say(sentences[0], bold=True)
        if self._is_scheduled:
            text.say(sentences[1])
            self._describe_schedule(text)
            text.say()
            text.say("Each part, with the stops taken as paid for", bold=True)
            text.table(*wording.ranking_table(planned, self._unit), left=2)
        elif len(self._groups) == 1:
            self._describe_one(text, planned[0], table)
        else:
            text.say()
            text.table(*table, left=2)
            if any(LOST_PRODUCTION in group.costs.notes for group in planned):
                text.say()
                text.say(
                    "Costs that were not given are the means of those above zero in each group's records. "
                    + LOST_PRODUCTION
                )
            drivers = [
                f"{plan.fit.group}: The failure mode that drives the plan is {plan.driving_mode}."
                for plan in planned
                if plan.fit.modes
            ]
            text.items([*self._shared_basis(), *drivers[:10]], "What this rests on")
            text.warnings([group.fit.notes for group in planned], [group.fit.group for group in planned], "Notes")
        if self._schedule and not self._is_scheduled:
            text.say()
            text.say(" ".join(wording.schedule(self._schedule, planned, self._unit)))
            self._describe_schedule(text)
        unlisted = dict.fromkeys(str(group.fit.part) for group in planned if NOT_LISTED in group.costs.notes)
        if unlisted and len(self._groups) > 1:
            text.say()
            text.say(f"The table of costs has none for {listed(map(quoted, unlisted), 5)}.")
        self._describe_fleet(text)
        names = [group.fit.group if len(self._groups) > 1 else None for group in planned]
        text.warnings([group.warnings for group in planned], names)
        text.items(dict.fromkeys(line for group in planned for line in group.remedies.values()), "What would help")
        text.errors("No plan", {group.fit.group: group.error for group in self._groups})

    def _describe_one(self, text: Text, group: GroupPlan, table: Cells) -> None:
        unit, fit = self._unit, group.fit
        text.say(wording.outcome(group, unit))
        text.say()
        text.table(*table)
        text.say()
        text.say(
            " ".join(
                [f"Life: {laws.law(fit, unit)}.", laws.ageing(fit), *self._shared_basis(), *laws.basis(fit)]
            ).replace("  ", " ")
        )
        if fit.modes:
            text.say()
            text.table(*laws.mode_table(fit, unit), left=2)
            text.say()
        text.say(" ".join([f"Costs: {wording.costs(group)}.", *group.costs.notes]))
        text.items(wording.certainty(group, self._options, unit), "How sure this is")

    def _describe_schedule(self, text: Text) -> None:
        assert self._schedule
        if self._schedule.services:
            text.say()
            text.table(*wording.service_table(self._schedule, self._unit), left=3)
        text.say()
        text.table(*wording.schedule_costs(self._schedule, self._unit))

    def _describe_fleet(self, text: Text) -> None:
        if not (lines := wording.fleet(self._totals, self._unit)):
            return
        text.say()
        text.say("The parts in service", bold=True)
        text.say(" ".join(lines))
        if self.due.height:
            table, words, rest = wording.due_table(self.due, self._unit, _DUE_IN_TEXT)
            text.say()
            text.table(*table, left=words)
            if rest:
                text.say(f"{rest} {option('assets_output') + ' writes' if is_command() else '.due has'} all.", indent=2)

    def _page(self) -> str:
        from ..report.page import MOST_SECTIONS, render
        from .figures import calendar, draw_figures

        shown = progress(self._planned[:MOST_SECTIONS], "Drawing")
        return render(
            "planning/page.html",
            wording=wording,
            laws=laws,
            name=account.source_name(self.records),
            account=self._account(),
            options=self._options,
            unit=self._unit,
            groups=self._groups,
            planned=self._planned,
            schedule=self._schedule,
            calendar=calendar(self._schedule, self._unit) if self._schedule and self._schedule.services else None,
            basis=self._shared_basis(),
            fleet=wording.fleet(self._totals, self._unit),
            due=wording.due_table(self.due, self._unit, _DUE_ON_PAGE) if self.due.height else None,
            criticality=None if self._criticality is None else criticality_page.section(self._criticality),
            sections=[(group, draw_figures(group, self._options, self._unit)) for group in shown],
        )
