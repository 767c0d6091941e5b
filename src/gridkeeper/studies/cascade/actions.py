"""New devices as actions. Each was valued with those before it in place, and so requires them."""

import polars as pl

from gridkeeper.model.actions import MWH, actions_from
from gridkeeper.model.assumptions import SHARE, Assumption
from gridkeeper.model.units import HOURS_A_YEAR
from gridkeeper.studies.cascade.facts_scheme import FactsScheme
from gridkeeper.studies.cascade.settings import PLACEHOLDER_LINK_RELIABILITY
from gridkeeper.studies.common.economics.assumed import Assumed

_PLACEHOLDER_USD = 10_000_000
_ALTERNATIVES = 3


def proposed(
    trials: pl.DataFrame, scheme: FactsScheme, case: str, assumed: Assumed
) -> pl.DataFrame:
    """A device saves load only while it and its link work, and for as long as the outage lasts."""
    settings, number = scheme.settings, pl.col("number")
    work = settings.new_device
    cost, note = work.priced(_PLACEHOLDER_USD, assumed.per_dollar)
    places = trials.filter(
        pl.int_range(pl.len()).over(number) < _ALTERNATIVES, pl.col("saved_mw") > 0
    )
    places = places.filter(pl.col("selected").any().over(number))
    working = (
        (1 - scheme.devices[-1].unreliability) * (1 - scheme.links[-1].unreliability)
        if places.height
        else 0
    )
    table = actions_from(
        places,
        asset=pl.col("line"),
        action=pl.format("Install FACTS device {}", number),
        cost=cost,
        recurring=False,
        life_years=work.life_years,
        crew_hours=work.crew_hours,
        group=pl.format("FACTS device {} of {}", number, pl.lit(case)),
        currency=settings.currency,
        quantity_saved=HOURS_A_YEAR * working * pl.col("saved_mw"),
        unit=MWH,
        note=note,
    )
    chosen = table["id"].filter(places["selected"])
    following = dict(zip(places.filter("selected")["number"] + 1, chosen, strict=True))
    requires = places["number"].replace_strict(following, default=None, return_dtype=pl.String)
    return table.with_columns(requires=requires).filter(
        (places["number"] == 1) | requires.is_not_null()
    )


def assumptions_of(
    scheme: FactsScheme, assumed: Assumed, lacks_outage_data: bool
) -> list[Assumption]:
    settings = scheme.settings
    cost, _ = settings.new_device.priced(_PLACEHOLDER_USD, assumed.per_dollar)
    found = assumed.of_work("new_device", "FACTS device", cost, None)
    for key, name, part in (
        ("device_reliability", "FACTS device: reliability", scheme.devices[-1]),
        ("communication_reliability", "Its communication link: reliability", scheme.links[-1]),
    ):
        found.append(assumed.setting(key, name, SHARE, "benefit", value=1 - part.unreliability))
    if lacks_outage_data:
        name, out = (
            "Unavailability of a branch",
            1 - (settings.link_reliability or PLACEHOLDER_LINK_RELIABILITY),
        )
        found.append(assumed.setting("link_reliability", name, SHARE, "benefit", value=out))
    return found
