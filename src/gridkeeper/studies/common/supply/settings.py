"""The settings of a case's units and branches, of its year, and of overhauls."""

from typing import Annotated, Any, Literal

from gridkeeper.model.limits import MAX_LOAD_LEVEL
from gridkeeper.settings.base import StudySettings
from gridkeeper.settings.kinds import Count, CountOrZero, Positive, Share, ShareBelowOne, Texts
from gridkeeper.settings.options import (
    CASE_FORMATS,
    COMMON,
    FLAG,
    Limits,
    Parse,
    Settings,
    input_file,
    main_input,
    option,
)
from gridkeeper.studies.common.descriptions import CASE_DESCRIPTION
from gridkeeper.studies.common.lost_load import PLACEHOLDER_INTERRUPTION_PRICE
from gridkeeper.studies.common.work import Life, Work

Row = dict[str, Any]


def _table(value: Any) -> str | tuple[Row, ...]:
    if isinstance(value, str):
        return value
    if isinstance(value, list | tuple) and value and all(isinstance(row, dict) for row in value):
        return tuple(value)
    raise ValueError(
        "Name a file, or give each row as a section in double brackets, like [[units]]."
    )


TableOrRows = Annotated[str | tuple[Row, ...], Parse(_table)]


class CaseSettings(StudySettings):
    case: str | None = main_input("CASE", CASE_DESCRIPTION, formats=CASE_FORMATS)
    units: TableOrRows | None = input_file(
        "The generating units' outage data, costs and reserve offers. In a study file, its rows "
        "may be written as [[units]].",
        COMMON,
    )
    branches: TableOrRows | None = input_file(
        "The branches' outage data. In a study file, its rows may be written as [[branches]].",
        COMMON,
    )
    buses: TableOrRows | None = input_file(
        "The buses' prices of lost load, reserve zones and coordinates. In a study file, its rows "
        "may be written as [[buses]]."
    )
    unit_outage_rate: ShareBelowOne | None = option(
        None,
        "The forced outage rate of units that have no outage data, as a share of time, such as "
        "0.05.",
        unit="share",
        flag=COMMON,
    )
    branch_outage_rate: ShareBelowOne | None = option(
        None,
        "The forced outage rate of branches that have no outage data, as a share of time, such as "
        "0.001.",
        unit="share",
        flag=FLAG,
    )
    unit_repair_h: Positive | None = option(
        None,
        "The mean hours to repair a unit that has no such data. The frequency of loss of load "
        "needs it.",
        unit="h",
    )
    branch_repair_h: Positive | None = option(
        None,
        "The mean hours to repair a branch that has no such data. The frequency of loss of load "
        "needs it.",
        unit="h",
    )

    interruption_price: Positive | None = option(
        None,
        "The value of lost load: the price of a MWh not served, at buses with none of their own. "
        "Unset: that of the table of prices, or else a placeholder of "
        f"{PLACEHOLDER_INTERRUPTION_PRICE:,.0f} USD.",
        unit="currency/MWh",
        flag=COMMON,
    )
    seed: CountOrZero = option(1, "The random seed of the Monte Carlo sampling.", flag=FLAG)


class YearSettings(CaseSettings):
    hourly_load: str | None = input_file(
        "A table of each hour's load, over one or several weather years: the whole system's, or "
        "with a column for each area or bus.",
        COMMON,
    )
    availability: Texts = input_file(
        "Tables of the MW that wind, solar and hydro units can give in each hour, with a column "
        "for each unit.",
        default=(),
    )
    storage: str | None = input_file("A table of batteries and pumped storage.")
    common_modes: str | None = input_file(
        "A table of branches or units that fail together, such as circuits on the same towers."
    )
    load_scale: Annotated[float, Limits(gt=0, le=MAX_LOAD_LEVEL)] = option(
        1.0,
        "Every hour's load is multiplied by this, such as 1.05 for 5% of growth.",
        unit="factor",
        flag=FLAG,
    )
    rating: Literal["A", "B", "C"] = option(
        "A",
        'The branch rating that holds: the normal "A", or the emergency "B" or "C" where the case '
        "gives one above A.",
        flag=FLAG,
    )
    rating_scale: Annotated[float, Limits(gt=0, le=100)] = option(
        1.0, "Every branch's rating is multiplied by this.", unit="factor", flag=FLAG
    )
    precision: Annotated[float, Limits(ge=0.0001, le=0.5)] = option(
        0.02,
        "Sampling stops once the standard errors of EENS and LOLE are under this share of their "
        "values.",
        unit="share",
        flag=FLAG,
    )
    max_samples: Count = option(
        500_000,
        "Sampling stops at about this many samples, even if it is not yet precise enough.",
        unit="states",
        flag=FLAG,
    )


class Overhaul(Work):
    life_years: Life = option(
        5.0, "How long the benefit of an overhaul lasts.", unit="years", is_placeholder=True
    )
    effectiveness: Share = option(
        0.3,
        "The share of the forced outage rate that an overhaul removes.",
        unit="share",
        is_placeholder=True,
    )


class OverhaulSettings(Settings):
    unit_overhaul: Overhaul = option(
        Overhaul(),
        "The overhaul of a unit that is proposed to a programme. Its cost is for each MW of "
        "capacity.",
    )
    branch_overhaul: Overhaul = option(
        Overhaul(),
        "The overhaul of a branch that is proposed to a programme. Its cost is for the whole "
        "branch.",
    )
    overhaul_costs: dict[str, Positive] = option(
        {},
        "The whole cost of overhauling particular components, such as G23 = 9e6.",
        unit="currency",
    )
