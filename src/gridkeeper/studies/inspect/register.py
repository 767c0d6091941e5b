"""The assets to plan for: each one's model, its known state, and what its failure costs."""

from collections.abc import Callable
from dataclasses import dataclass

import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.methods.radial.fmea import Fmea, sustained, sustained_hours
from gridkeeper.model.assumptions import YOURS, Assumption
from gridkeeper.model.radial import RadialNetwork
from gridkeeper.model.text import id_key
from gridkeeper.problems import Problem
from gridkeeper.studies.common.economics.assumed import Assumed
from gridkeeper.studies.common.lost_load import PLACEHOLDER_INTERRUPTION_PRICE, placeholder_warning
from gridkeeper.studies.common.radial.fmea import fmea_of, warn_of_no_switching_time
from gridkeeper.studies.common.radial.plausibility import Outages
from gridkeeper.studies.common.radial.prices import Pricing, damages_of, pricing_of
from gridkeeper.studies.common.sums import sum_in_order
from gridkeeper.studies.inspect import checks
from gridkeeper.studies.inspect.deterioration import BUILT_IN, Model
from gridkeeper.studies.inspect.inputs import InspectionInputs
from gridkeeper.studies.inspect.network_rates import follows_network, with_rates
from gridkeeper.studies.inspect.planner import maintenance_model_of
from gridkeeper.studies.inspect.settings import InspectionSettings

_NO_MODEL = "none"
_FROM_MODELS = (
    "That is with no maintenance, at the rates of its deterioration model. Check the model's "
    "rates_per_year, which are 1 ÷ the years in each state, its per_km and its repair_h."
)


@dataclass(frozen=True)
class Register:
    assets: pl.DataFrame
    """The columns include `asset`, `feeder`, `model`, `size`, `state`, `age_years`, `repair_h`.

    `interruption_cost` and `customer_minutes` are those of one failure.
    """
    doubts: list[Problem]
    """The warnings that put the whole plan in doubt."""
    network_cost: dict[str, float]
    """Each feeder's yearly interruption cost at the network's own rates, as `feeder` finds it."""
    assumptions: list[Assumption]
    warnings: list[Problem]


def register_of(inputs: InspectionInputs, assumed: Assumed) -> Register:
    network, settings = inputs.network, inputs.settings
    every = pl.concat([network.parts, network.devices]).unique(["of", "part"], maintain_order=True)
    every = every.sort("of", maintain_order=True).join(
        inputs.assets, on=["of", "part"], how="left", maintain_order="left"
    )
    every = every.with_columns(stated="model", model=_model(every, settings))
    planned = [name for name, model in settings.models.items() if model.planned]
    assets = _described(every.filter(pl.col("model").is_in(planned)), network, settings)
    checks.refuse_faults(every, assets, inputs)

    assets = with_rates(assets, settings)

    once = assets.with_columns(failures_per_year=pl.lit(1.0), temporary_per_year=pl.lit(0.0))
    fmea = fmea_of(network, once, settings)
    whole = fmea_of(network, network.parts, settings, fmea)
    pricing = (
        _pricing(network, assumed) if assets["interruption_cost"].has_nulls() else Pricing([], [])
    )
    if assets["interruption_cost"].count():
        name = "Interruption cost of particular assets"
        pricing.assumptions.append(Assumption(name, None, None, YOURS, None, "assets", "benefit"))
    cost = pl.Series(fmea.cost_by_fault(pricing.damages))
    minutes = 60 * fmea.by_fault(sustained_hours, network.grid.loads.customers)
    by_part = pl.DataFrame(
        {
            "feeder": network.sections["feeder"].gather(network.parts["of"]),
            "cost": whole.cost_by_fault(pricing.damages),
        }
    )
    by_feeder = by_part.group_by("feeder").agg(sum_in_order(pl.col("cost")))
    return Register(
        assets.with_columns(pl.col("interruption_cost").fill_null(cost), customer_minutes=minutes),
        _doubts(inputs, assets, whole),
        dict(by_feeder.rows()) if pricing.damages else {},
        pricing.assumptions,
        [
            *pricing.warnings,
            *warn_of_no_switching_time(fmea),
            *checks.data_warnings(every, assets, settings),
        ],
    )


def _pricing(network: RadialNetwork, assumed: Assumed) -> Pricing:
    if not assumed.prices and network.load_points["average_mw"].has_nulls():
        text = "To price a failure, give the load points an average_mw or a peak_mw."
        raise InputError(Problem("no_loads", text, "Or price their customers with {price_table}."))
    if assumed.prices or assumed.interruption_price or network.damage.height:
        return pricing_of(network, assumed)
    warning = placeholder_warning(assumed.settings.currency, "", "by sector with {damage:FILE}")
    damages = damages_of(network, PLACEHOLDER_INTERRUPTION_PRICE)
    return Pricing(damages, [assumed.placeholder_lost_load()], [warning])


def _doubts(inputs: InspectionInputs, assets: pl.DataFrame, like: Fmea) -> list[Problem]:
    """Judge the indices that the network's own rates give, and those that the models' rates give.

    Low ones are let pass, since the models cover only ageing. `like` is the network's own FMEA.
    """
    network, settings = inputs.network, inputs.settings
    yearly = {
        name: maintenance_model_of(model, repair_h=1).chain.failures_per_year
        for name, model in settings.models.items()
    }
    modelled = assets.with_columns(
        failures_per_year=pl.col("size")
        * pl.col("rate_factor").is_null()
        * pl.col("model").replace_strict(yearly, return_dtype=pl.Float64),
        temporary_per_year=0.0,
    )
    doubts = []
    for parts, rates_from in ((network.parts, ""), (modelled, _FROM_MODELS)):
        fmea = fmea_of(network, parts, settings, like) if rates_from else like
        outages = Outages(
            network, parts, fmea, fmea.by_load(sustained), fmea.by_load(sustained_hours)
        )
        doubts += outages.checked(inputs.warnings, rates_from) * outages.are_frequent
    return doubts


def _model(every: pl.DataFrame, settings: InspectionSettings) -> pl.Expr:
    """Each asset's stated model, or else the last that covers it. The user's models come last."""
    named = {id_key(name): name for name in settings.models}
    covering = {
        id_key(equipment): name
        for name, model in settings.models.items()
        for equipment in (name, *model.applies_to)
    }

    def through(column: str, by_key: dict[str, str]) -> pl.Expr:
        found = {name: by_key.get(id_key(name)) for name in every[column].drop_nulls().unique()}
        return pl.col(column).replace_strict(found, default=None, return_dtype=pl.String)

    fails = pl.col("failures_per_year").fill_null(1) > 0
    usual = pl.when(fails | pl.col("row").is_not_null()).then(through("equipment", covering))
    stated = through("model", {_NO_MODEL: _NO_MODEL} | named)
    return pl.when(pl.col("model").is_null()).then(usual).otherwise(stated)


def _described(
    assets: pl.DataFrame, network: RadialNetwork, settings: InspectionSettings
) -> pl.DataFrame:
    def of_model(value: Callable[[Model], object], dtype: type[pl.DataType]) -> pl.Expr:
        values = {name: value(model) for name, model in settings.models.items()}
        return pl.col("model").replace_strict(values, return_dtype=dtype)

    part = pl.col("part")
    on = network.sections.select(pl.col("section", "feeder", "length_km").gather(assets["of"]))
    kind = pl.when(part == "section").then(pl.coalesce("equipment", "model")).otherwise("equipment")
    end = pl.when(part == "tail_device").then(pl.lit(" (tail)")).otherwise(pl.lit(""))
    by_length = of_model(lambda model: model.per_km, pl.Boolean) & (part == "section")
    follows, length = follows_network(settings), pl.col("length_km")
    # Park et al.'s repair times go with their rates, and the network's with its own.
    is_built_in = of_model(lambda model: model.repair_h == BUILT_IN["breaker"].repair_h, pl.Boolean)
    of_network = pl.when(follows & is_built_in & (pl.col("model") == "breaker")).then("repair_h")
    return assets.hstack(on).with_columns(
        asset=pl.format("{} {}{}", "section", kind, end),
        size=pl.when(by_length & ~(follows & (length.fill_null(0) == 0)))
        .then(length)
        .otherwise(1.0),
        repair_h=pl.coalesce(
            of_network, of_model(lambda model: model.repair_h, pl.Float64), "repair_h"
        ),
        states=of_model(lambda model: len(model.states), pl.Int64),
    )
