"""Reads a table of costs with one row for each component or group."""

import polars as pl

from .._errors import InputError
from .._text import listed, option, quoted
from ..tables.table import Table, label_key
from ..tables.vocabulary import Role
from . import headers
from .records import GROUP_SEPARATOR, Records

_COSTS = (
    Role(
        "preventive_cost",
        "preventivecost preventativecost plannedcost pmcost cp preventive planned costopreventivo costepreventivo "
        "coutpreventif praventivkosten",
    ),
    Role(
        "failure_cost",
        "failurecost correctivecost breakdowncost unplannedcost cmcost cf failure corrective costoguasto costefallo "
        "costofalla coutpanne ausfallkosten",
    ),
    Role("repair_cost", "repaircost repair costoriparazione costereparacion coutreparation reparaturkosten"),
    Role("visit_cost", "visitcost visit"),
)


def read_costs(table: Table, records: Records) -> dict[str, dict[str, float]]:
    """For each group of the records that the table covers, its costs under their arguments' names."""
    if not records._by:
        raise InputError(f"{table.name} gives costs by group, but the records have no groups. Use {option('by')}.")
    keys = {place: found for place, column in enumerate(records._by) if (found := table.lookup(column))}
    if not keys:
        found = table.find(headers.COMPONENT) or table.lookup("group")
        if found is None:
            names = listed(map(quoted, records._by))
            raise InputError(f"{table.name} needs the column {names} of the records. {table.describe_columns()}")
        component = records.columns.get("component")
        keys = {records._by.index(component) if component in records._by else 0: found}
    columns = {role.name: column for role in _COSTS if (column := table.find(role))}
    if not columns:
        raise InputError(f"{table.name} has no preventive_cost or failure_cost column. {table.describe_columns()}")

    costs = pl.DataFrame({name: table.numbers(column, required=False) for name, column in columns.items()})
    for name, column in columns.items():
        table.ledger.reject(costs[name] < 0, f"{quoted(column)} is negative", costs[name])
    parts = [label_key(pl.lit(table.labels(column))) for column in keys.values()]
    costs = costs.with_columns(key=pl.concat_str(parts, separator=GROUP_SEPARATOR))
    differs = costs.select(pl.struct(*columns).n_unique().over("key") > 1).to_series()
    table.ledger.reject(differs, "one group has two different costs", costs["key"])
    table.ledger.settle(skip_bad_rows=False, can_skip=False)

    wanted = [label_key(pl.col(f"by {place}")) for place in keys]
    groups = records._groups.select("group", key=pl.concat_str(wanted, separator=GROUP_SEPARATOR))
    matched = groups.join(costs.filter(table.ledger.kept).unique("key"), on="key").drop("key")
    return {
        row.pop("group"): {name: cost for name, cost in row.items() if cost is not None}
        for row in matched.iter_rows(named=True)
    }
