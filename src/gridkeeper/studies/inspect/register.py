"""The assets to plan for: each one's model, its known state, and what its failure costs."""

from collections.abc import Callable
from dataclasses import dataclass

import polars as pl

from gridkeeper.errors import InputError, count, listing, quote, suggestion
from gridkeeper.model.labels import id_key
from gridkeeper.model.radial import Device, RadialNetwork
from gridkeeper.settings.base import PLACEHOLDER_INTERRUPTION_PRICE, is_dollars
from gridkeeper.settings.deterioration import BUILT_IN, Model
from gridkeeper.settings.radial import RadialSettings
from gridkeeper.studies.radial import NetworkInputs, damages_of, impact_of, unswitched

_NO_MODEL = "none"
_FAULTS_NAMED = 20


@dataclass(frozen=True)
class Register:
    assets: pl.DataFrame
    """With `asset`, `feeder`, `model`, `size`, `state`, `age_years`, `repair_h`, and the
    `interruption_cost` of one failure."""
    warnings: list[str]


def register_of(inputs: NetworkInputs) -> Register:
    network, settings = inputs.network, inputs.settings
    every = _every_part(network).join(
        inputs.assets, on=["of", "part"], how="left", maintain_order="left"
    )
    every = every.with_columns(stated="model", model=_model(every, settings))
    assets = _described(every.filter(pl.col("model").is_in([*settings.models])), network, settings)
    if problems := _problems(every, assets, inputs):
        raise InputError(*problems)

    once = assets.with_columns(failures_per_year=pl.lit(1.0), temporary_per_year=pl.lit(0.0))
    impact = impact_of(network, once, settings)
    warnings = [*_placeholders(assets, settings), *unswitched(impact), *_left_out(every, assets)]
    if assets["interruption_cost"].has_nulls():
        price, warning = _price(network, settings)
        cost = pl.Series(impact.cost_by_fault(damages_of(network, price)))
        assets = assets.with_columns(pl.col("interruption_cost").fill_null(cost))
        warnings = warning + warnings
    return Register(assets, warnings)


def _every_part(network: RadialNetwork) -> pl.DataFrame:
    """A device takes its section's switching time."""
    kinds = pl.Series([device.name.lower() for device in Device])
    parts = [network.parts]
    for part, end in (("head_device", "place"), ("tail_device", "end")):
        device = network.grid.device[network.sections[end].to_numpy()]
        on_each = network.parts.head(len(device)).select(
            "of", "switching_h", part=pl.lit(part), equipment=kinds.gather(device)
        )
        parts.append(on_each.filter(device != Device.NONE))
    return pl.concat(parts, how="diagonal").sort("of", maintain_order=True)


def _model(every: pl.DataFrame, settings: RadialSettings) -> pl.Expr:
    """The one that is stated, or else the last that covers its equipment: the user's come last."""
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
    assets: pl.DataFrame, network: RadialNetwork, settings: RadialSettings
) -> pl.DataFrame:
    def of_model(value: Callable[[Model], object], dtype: type[pl.DataType]) -> pl.Expr:
        values = {name: value(model) for name, model in settings.models.items()}
        return pl.col("model").replace_strict(values, return_dtype=dtype)

    part = pl.col("part")
    on = network.sections.select(pl.col("section", "feeder", "length_km").gather(assets["of"]))
    kind = pl.when(part == "section").then(pl.coalesce("equipment", "model")).otherwise("equipment")
    end = pl.when(part == "tail_device").then(pl.lit(" (tail)")).otherwise(pl.lit(""))
    by_length = of_model(lambda model: model.per_km, pl.Boolean) & (part == "section")
    return assets.hstack(on).with_columns(
        asset=pl.format("{} {}{}", "section", kind, end),
        size=pl.when(by_length).then("length_km").otherwise(1.0),
        repair_h=pl.coalesce(of_model(lambda model: model.repair_h, pl.Float64), "repair_h"),
        states=of_model(lambda model: len(model.states), pl.Int64),
    )


def _problems(every: pl.DataFrame, assets: pl.DataFrame, inputs: NetworkInputs) -> list[str]:
    models = inputs.settings.models
    faults = [
        (
            row,
            f"there is no model {quote(name)}.{suggestion(name, models)} Define it as "
            "[models.NAME].",
        )
        if name
        else (row, f"no model covers {quote(equipment)}. Name one in a column called model.")
        for row, name, equipment in every.filter(
            pl.col("row").is_not_null(), pl.col("model").is_null()
        )
        .select("row", "stated", "equipment")
        .head(_FAULTS_NAMED)
        .rows()
    ] + [
        (
            row,
            f"the state is D{state}, but the model {quote(name)} has only "
            f"{', '.join(models[name].states)}.",
        )
        for row, state, name in assets.filter(pl.col("state") >= pl.col("states"))
        .select("row", "state", "model")
        .head(_FAULTS_NAMED)
        .rows()
    ]
    problems = [f"{inputs.assets_place}, row {row}: {text}" for row, text in sorted(faults)]
    for test, text in (
        (pl.col("repair_h").fill_null(0) == 0, "no time to repair. Give the model a repair_h"),
        (pl.col("size").is_null(), "no length, though the model is per_km. Give their length_km"),
    ):
        for (name,), these in assets.filter(test).group_by("model", maintain_order=True):
            problems.append(f"Of the model {quote(name)}, {listing(these['asset'])} have {text}.")
    if assets.is_empty() and not problems:
        problems.append(
            "No model covers any of the equipment: "
            f"{listing(every['equipment'].drop_nulls().unique().sort())}. "
            'Define one as [models.NAME], or write applies_to = ["NAME"] under [models.line].'
        )
    return problems


def _placeholders(assets: pl.DataFrame, settings: RadialSettings) -> list[str]:
    def borrowed(name: str) -> list[str]:
        keys = ("inspection_cost", "maintenance_costs", "repair_cost")
        own, built_in = settings.models[name], BUILT_IN[name]
        return [key for key in keys if getattr(own, key) == getattr(built_in, key)]

    used = [name for name in BUILT_IN if name in assets["model"]]
    left = "; ".join(
        f"{', '.join(keys)} of [models.{name}]" for name in used if (keys := borrowed(name))
    )
    if left and not is_dollars(settings.currency):
        raise InputError(
            f"The currency is {quote(settings.currency)}, but these are the paper's, in USD: "
            f"{left}. Give your own in the study file."
        )
    rates = [
        name
        for name in used
        if settings.models[name].rates_per_year == BUILT_IN[name].rates_per_year
    ]
    return [
        f"These costs are placeholders from the paper: {left}. Put your own in the study file."
    ] * bool(left) + [
        f"The paper's rates of deterioration are used for {', '.join(rates)}. They are its "
        "assumptions, with mean lives of 150 years or more. gridkeeper lifetimes finds your own."
    ] * bool(rates)


def _left_out(every: pl.DataFrame, assets: pl.DataFrame) -> list[str]:
    bare = every.filter(pl.col("model").is_null(), pl.col("failures_per_year") > 0)
    unknown = assets.filter(pl.col("state").is_null(), pl.col("age_years").is_null()).height
    return [
        f"Left out, since no model covers them: {count(bare.height, 'part')} of the equipment "
        f"{listing(bare['equipment'].fill_null('').unique().sort())}. Define one as [models.NAME]."
    ] * bool(bare.height) + [
        f"Taken to be as new, having no finding or age: {count(unknown, 'asset')} of "
        f"{assets.height:,}. Give those in a table of assets."
    ] * bool(unknown)


def _price(network: RadialNetwork, settings: RadialSettings) -> tuple[float | None, list[str]]:
    if network.load_points["average_mw"].has_nulls():
        raise InputError("To price a failure, give the load points an average_mw or a peak_mw.")
    if settings.interruption_price or network.damage.height:
        return settings.interruption_price, []
    placeholder = f"a placeholder of {PLACEHOLDER_INTERRUPTION_PRICE:,.0f} USD a MWh"
    remedy = "Give your own with --interruption-price, or by sector with --damage FILE."
    if not is_dollars(settings.currency):
        raise InputError(
            f"The currency is {quote(settings.currency)}, but lost load has {placeholder}. {remedy}"
        )
    return PLACEHOLDER_INTERRUPTION_PRICE, [f"Lost load is priced at {placeholder}. {remedy}"]
