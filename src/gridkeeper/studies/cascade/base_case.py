"""The base case: the dispatch and flows before any outage, and the ratings that relays use."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from gridkeeper.arrays import Bools, Floats
from gridkeeper.errors import InputError
from gridkeeper.methods.cascade.balance import PowerBalance
from gridkeeper.methods.cascade.base_case import redispatch_within_ratings, scheduled_dispatch
from gridkeeper.methods.cascade.flows import DcFlow, Lines
from gridkeeper.methods.cascade.relays import OVERLOADED, TripCurve
from gridkeeper.methods.cascade.simulation import Grid
from gridkeeper.model.case import branch_names
from gridkeeper.model.network import Network
from gridkeeper.problems import Problem
from gridkeeper.studies.cascade.inputs import CascadeInputs
from gridkeeper.studies.cascade.settings import CascadeSettings
from gridkeeper.wording import count, listing

TOLERATED = 1.1
"""A branch that is overloaded to begin with trips above this times its flow."""
_LEAST_FLOOR_MW = 1.0


@dataclass(frozen=True)
class BaseCase:
    grid: Grid
    table: pl.DataFrame
    """A row for each branch, in the network's order."""
    warnings: list[Problem]


def base_case_of(inputs: CascadeInputs) -> BaseCase:
    network, settings = inputs.network, inputs.settings
    lines, (normal, stated, from_table) = Lines.of(network), _stated_ratings(inputs)
    output, notes = _outputs(network, lines, normal, settings)
    balance = PowerBalance.of(network, output, settings.pickup_share).rebalanced(lines.island)
    if (short := balance.plant.load.sum() - balance.load_served) > 1e-6:
        notes.append(
            Problem(
                "base_load_unserved",
                f"Even with no outage, {short:,.1f} MW of load cannot be served. It is not "
                "counted as lost. Check the units' capacities.",
            )
        )

    only_emergency = (
        np.isnan(inputs.data.normal_mva).all() and not np.isnan(inputs.data.emergency_mva).all()
    )
    if settings.rating == "normal" and only_emergency:
        notes.append(
            Problem(
                "unused_ratings",
                "The table has only emergency ratings.",
                "To use them, give {rating:emergency}.",
            )
        )

    flow = DcFlow(lines, balance.injection).flow * balance.energised[lines.start]
    by_rule, size = np.isinf(stated) & (settings.unrated == "rule"), np.abs(flow)
    rating = stated
    if by_rule.any():
        floor = settings.rating_floor_mw or max(float(np.median(size)), _LEAST_FLOOR_MW)
        rating = np.where(by_rule, np.maximum(settings.rating_factor * size, floor), stated)
        notes.insert(
            0,
            Problem(
                "assumed_ratings",
                f"{by_rule.sum():,} of {count(len(lines), 'branch')} have no rating, so each was "
                f"given {settings.rating_factor:g} times its flow, and at least {floor:,.1f} MW. "
                "The cascades are only as real as that rule.",
                "Give true ratings with {ratings:FILE}.",
            ),
        )
    table = pl.DataFrame(
        {
            "line": pl.Series(branch_names(network), dtype=pl.String),
            "case_row": network.branches.row,
            "flow_mw": flow.round(9) + 0.0,
            "rating_mva": np.where(np.isinf(rating), np.nan, rating),
            "rating_from": np.select(
                [by_rule, np.isinf(rating), from_table], ["rule", "none", "table"], "case"
            ),
            "loading": size / rating,
            "overloaded": size > OVERLOADED * rating,
        }
    ).fill_nan(None)
    curve = TripCurve.through(
        (1.5, settings.trip_at_150_percent_s), (20, settings.trip_at_2000_percent_s)
    )
    grid = Grid(
        lines, balance, tolerating_overloads(rating, flow), curve, settings.stop_after_s or np.inf
    )
    return BaseCase(grid, table, [*_overloads(table), *notes])


def tolerating_overloads(rating: Floats, flow: Floats) -> Floats:
    """Raise the ratings of branches that are overloaded in the base case.

    Otherwise every contingency would show only the cascade that starts without it.
    """
    return np.where(np.abs(flow) > OVERLOADED * rating, TOLERATED * np.abs(flow), rating)


def _stated_ratings(inputs: CascadeInputs) -> tuple[Floats, Floats, Bools]:
    """Return the normal ratings, the relays' ratings, and which of those came from a table."""
    own, data = inputs.network.branches.ratings, inputs.data
    normal = np.where(np.isnan(data.normal_mva), own[:, 0], data.normal_mva)
    if inputs.settings.rating == "normal":
        return normal, normal, ~np.isnan(data.normal_mva)
    # A branch that the table rates has no use for the case's emergency ratings, which are stale.
    stated = np.where(np.isnan(data.emergency_mva), data.normal_mva, data.emergency_mva)
    highest = np.where(np.isinf(own), 0, own).max(axis=1)
    from_table = ~np.isnan(stated)
    return normal, np.where(from_table, stated, np.where(highest > 0, highest, np.inf)), from_table


def _outputs(
    network: Network, lines: Lines, normal: Floats, settings: CascadeSettings
) -> tuple[Floats, list[Problem]]:
    units = network.units
    if (unknown := ~np.isfinite(units.output_mw)).any():
        raise InputError(
            Problem(
                "missing_value",
                "The case has no output PG for the generators in rows "
                f"{listing(units.row[unknown])}. Give each a number of MW.",
                column="PG",
            )
        )
    if not np.isfinite(network.dc_lines.scheduled_mw).all():
        raise InputError(
            Problem(
                "missing_value",
                "The case has a DC line with no schedule PF. Give each a number of MW.",
                column="PF",
            )
        )
    output, shared = scheduled_dispatch(network, lines)
    if settings.dispatch == "secure":
        for loading in dict.fromkeys((settings.secure_loading, 1.0)):
            secure = redispatch_within_ratings(network, lines, output, loading * normal)
            if secure is None:
                continue
            if loading <= settings.secure_loading:
                return secure, []
            text = (
                f"No dispatch keeps every branch within {settings.secure_loading:.0%} of its "
                "rating, so some are at 100%, where the least disturbance overloads them."
            )
            return secure, [Problem("no_margin", text, setting="secure_loading")]
        raise InputError(
            Problem(
                "no_secure_dispatch",
                "No dispatch serves the load within the normal ratings.",
                "Check the ratings, or leave out {dispatch:secure} to see which are exceeded.",
            )
        )
    if shared > 1e-3:
        text = (
            "The case's outputs do not meet its load within the reference bus's limits, so "
            f"{shared:,.1f} MW was shared among the other units. Save the case from a solved "
            "power flow."
        )
        return output, [Problem("unbalanced_case", text)]
    return output, []


def _overloads(table: pl.DataFrame) -> list[Problem]:
    over = table.filter("overloaded").sort("loading", descending=True, maintain_order=True)
    if over.is_empty():
        return []
    shown = [f"{line} at {loading:.1%}" for line, loading in over["line", "loading"].rows()]
    return [
        Problem(
            "base_overloaded",
            f"The base case is already overloaded on {count(over.height, 'branch')}: "
            f"{listing(shown)}. Each is taken to trip only above {TOLERATED:.0%} of the flow that "
            "it has now.",
            "Check the ratings, or give {dispatch:secure}.",
        )
    ]
