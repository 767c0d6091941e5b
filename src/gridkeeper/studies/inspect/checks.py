"""What is wrong, made up or doubtful in the assets and their models."""

from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.problems import Problem
from gridkeeper.studies.inspect.deterioration import BUILT_IN
from gridkeeper.studies.inspect.inputs import InspectionInputs
from gridkeeper.studies.inspect.settings import InspectionSettings
from gridkeeper.wording import count, listing, quote, suggestion

_FAULTS_NAMED = 20
_REMEDY = 'Define one as [models.NAME], or write applies_to = ["NAME"] under [models.line].'
_UNMODELLED = pl.col("model").is_null()


def refuse_faults(every: pl.DataFrame, assets: pl.DataFrame, inputs: InspectionInputs) -> None:
    """`every` has all parts and devices, and `assets` those that have a model."""
    rows = sorted(_faulty_rows(every, assets, inputs.settings))[:_FAULTS_NAMED]
    problems = [
        Problem(
            code,
            text,
            at=inputs.assets_place and replace(inputs.assets_place, row=row),
            value=value,
        )
        for row, code, value, text in rows
    ]
    for test, text in (
        (pl.col("repair_h").fill_null(0) == 0, "no time to repair. Give the model a repair_h"),
        (pl.col("size").is_null(), "no length, though the model is per_km. Give their length_km"),
    ):
        for (name,), these in assets.filter(test).group_by("model", maintain_order=True):
            problems.append(
                Problem(
                    "incomplete_model",
                    f"Of the model {quote(name)}, {listing(these['asset'])} have {text}.",
                    setting="models",
                    value=name,
                )
            )
    if assets.is_empty() and not problems:
        problems.append(
            Problem(
                "no_model",
                f"No model covers any of the equipment: {_equipment(every)}. {_REMEDY}",
                setting="models",
            )
        )
    if problems:
        raise InputError(*problems)


def _faulty_rows(
    every: pl.DataFrame, assets: pl.DataFrame, settings: InspectionSettings
) -> Iterator[tuple[int, str, str | None, str]]:
    """Yield the row, code, value and text of each fault in the table of assets."""
    models = settings.models
    listed = every.filter(_UNMODELLED, pl.col("row").is_not_null()).head(_FAULTS_NAMED)
    for row, name, equipment in listed["row", "stated", "equipment"].rows():
        if name:
            text = f"there is no model {quote(name)}.{suggestion(name, models)} Define it."
            yield row, "no_model", name, text
        else:
            text = f"no model covers {quote(equipment)}. Name one in a column called model."
            yield row, "no_model", equipment, text
    beyond = assets.filter(pl.col("state") >= pl.col("states")).head(_FAULTS_NAMED)
    for row, state, name in beyond["row", "state", "model"].rows():
        states = ", ".join(models[name].states)
        text = f"the state is D{state}, but the model {quote(name)} has only {states}."
        yield row, "invalid_value", f"D{state}", text


def data_warnings(
    every: pl.DataFrame, assets: pl.DataFrame, settings: InspectionSettings
) -> Iterator[Problem]:
    bare = every.filter(_UNMODELLED, pl.col("failures_per_year") > 0)
    if bare.height:
        yield Problem(
            "no_model",
            f"Left out, with no model: {count(bare.height, 'part')} of {_equipment(bare)}. "
            f"{_REMEDY}",
            setting="models",
        )
    unseen = pl.all_horizontal(pl.col("state", "age_years", "rate_factor").is_null())
    if unknown := assets.filter(unseen).height:
        yield Problem(
            "assumed_new",
            f"Taken to be as new, having no finding or age: {count(unknown, 'asset')} of "
            f"{assets.height:,}.",
            "Give their findings or ages with {assets:FILE}.",
        )
    kind, model = pl.col("found_on"), pl.col("model")
    states = kind.replace_strict(
        {name: len(one.states) for name, one in BUILT_IN.items()}, default=None
    )
    odd = assets.filter((states != pl.col("states")) | (model.is_in([*BUILT_IN]) & (model != kind)))
    if odd.height:
        yield Problem(
            "findings_do_not_fit",
            f"The findings of {listing(odd['asset'])} are for another kind of asset, or "
            "another number of states, than their model's. Give their condition directly.",
        )
    for name, one in settings.models.items():
        if name not in assets["model"]:
            if name not in BUILT_IN and one.planned:
                yield Problem(
                    "unused_model",
                    f"The model {quote(name)} covers no equipment. Check its name and applies_to.",
                    setting="models",
                    value=name,
                )
        elif one.rates_from == "model" and sum(1 / rate for rate in one.rates_per_year) < 1:
            yield Problem(
                "implausible_model",
                f"The model {quote(name)} fails within a year. A rate is 1 ÷ a state's years.",
                setting="models",
                value=name,
            )


def _equipment(parts: pl.DataFrame) -> str:
    return listing(parts["equipment"].fill_null("").unique().sort())
