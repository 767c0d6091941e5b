"""Settings of the allocation of a hardening budget."""

from typing import Annotated, Literal

from gridkeeper.model.limits import MAX_STEEPNESS
from gridkeeper.settings.kinds import Amount, Share
from gridkeeper.settings.options import COMMON, FLAG, Limits, conflict, input_file, option
from gridkeeper.studies.common.graph.settings import SharedGraphSettings
from gridkeeper.studies.common.work import Life

MethodName = Literal["optimal", "game"]
MeasureName = Literal["exact", "path-index", "supply", "connected"]


class AllocationSettings(SharedGraphSettings):
    costs: str | None = input_file(
        "A table of each part's cost, ceiling and steepness, which replace the graph's own.", COMMON
    )
    upgrades: str | None = input_file(
        "A table of upgrades to choose from, each bought whole. The parts' costs are then not "
        "used.",
        COMMON,
    )
    budget: Amount | None = option(
        None, "The most to spend. Give this or a target.", unit="currency", flag=COMMON
    )
    target: Share | None = option(
        None,
        "The reliability to reach at the least cost. Give this or a budget.",
        unit="probability",
        flag=COMMON,
    )
    method: MethodName = option(
        "optimal",
        'How the money is spent: by the "optimal" search, or by the "game" of Davarikia et al.',
        flag=FLAG,
    )
    measure: MeasureName = option(
        "exact",
        'The reliability to raise. "exact" is the mean over source–load pairs, and "path-index" '
        'the estimate of it by Davarikia et al. "supply" is the share of load that reaches any '
        'source. "connected" is the probability that all nodes are connected.',
        flag=COMMON,
    )
    ceiling: Share = option(
        1.0,
        "The highest reliability that money can buy, for parts with no ceiling of their own.",
        unit="probability",
        flag=FLAG,
    )
    steepness: Annotated[float, Limits(ge=0, le=MAX_STEEPNESS)] = option(
        0.0,
        "How fast the price of reliability rises, for parts with no steepness of their own. 0 is "
        "a flat price, and at 1 each halving of unreliability costs the same.",
        unit="exponent",
        flag=FLAG,
    )
    life_years: Life = option(
        25.0,
        "How long an improvement lasts. Only a programme uses it.",
        unit="years",
        is_placeholder=True,
    )

    def __post_init__(self) -> None:
        if self.budget is not None and self.target is not None:
            raise conflict("Give {budget} or {target}, not both.")


SETTINGS = AllocationSettings
