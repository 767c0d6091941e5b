"""Two saved results side by side: what was changed, and what came of it."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import Any

import polars as pl

from gridkeeper.readers.results.folder import SavedResult, read_result
from gridkeeper.settings import study_file
from gridkeeper.settings.options import Settings
from gridkeeper.studies.registry import studies
from gridkeeper.studies.work_list import work_in

_FIRST = ("cost", "benefit", "net_benefit")
_NOT_FIGURES = ("format_version", "price_year")


@dataclass(frozen=True, repr=False)
class Comparison:
    """What differs between two results.

    Attributes:
        before, after: The two results.
        settings: Each `setting` that differs, with its value `before` and `after` as text.
        inputs: Each `file` that differs, with its `change`: "added", "removed" or "changed".
        figures: Each `figure` that both summaries have, with `before`, `after` and `change`.
        came_in, dropped_out: The work that only one of them chooses, with its `id`, `cost` and
            yearly `benefit`.
    """

    before: SavedResult
    after: SavedResult
    settings: pl.DataFrame
    inputs: pl.DataFrame
    figures: pl.DataFrame
    came_in: pl.DataFrame
    dropped_out: pl.DataFrame

    def __repr__(self) -> str:
        return (
            f"Comparison({self.before.folder} and {self.after.folder}: {self.came_in.height} came "
            f"in, {self.dropped_out.height} dropped out)"
        )


def compare(before: str | os.PathLike[str], after: str | os.PathLike[str]) -> Comparison:
    """Compare two saved results, without running either again.

    Args:
        before: A result folder.
        after: Another, usually of the same study.

    Returns:
        The settings and inputs that differ, the figures of both, and the work that came in or
        dropped out.

    Raises:
        InputError: If a folder holds no results, or a file of them is missing or damaged.
    """
    old, new = read_result(before), read_result(after)
    was, now = (work_in(one).filter("selected").drop("selected") for one in (old, new))
    return Comparison(
        old,
        new,
        _changed_settings(old, new),
        _changed_inputs(old, new),
        _figures(old, new),
        now.join(was, on="id", how="anti", maintain_order="left"),
        was.join(now, on="id", how="anti", maintain_order="left"),
    )


def _changed_settings(old: SavedResult, new: SavedResult) -> pl.DataFrame:
    """Of two different studies, only the settings that both have are compared."""
    stored = [study_file.load(one.folder / "study.toml") for one in (old, new)]
    models = [getattr(studies().get(one.study), "settings", Settings) for one in (old, new)]
    shared = [
        key
        for key in stored[0] | stored[1]
        if all(key in getattr(model, "OPTIONS", ()) for model in models)
    ]
    was, now = (
        {
            name: text
            for key in shared
            for name, text in _flattened(key, values.get(key), model.OPTIONS[key].is_input)
        }
        for values, model in zip(stored, models, strict=True)
    )
    rows = [(key, was.get(key), now.get(key)) for key in was | now if was.get(key) != now.get(key)]
    return pl.DataFrame(
        rows, dict.fromkeys(("setting", "before", "after"), pl.String), orient="row"
    )


def _flattened(key: str, value: Any, is_path: bool = False) -> Iterator[tuple[str, str]]:
    """A path counts by its last part, since it is written from each result's own folder."""
    if isinstance(value, list) and value and isinstance(value[0], Mapping):
        value = {str(row.get("name", at)): row for at, row in enumerate(value, 1)}
    if isinstance(value, Mapping):
        for name, inner in value.items():
            yield from _flattened(f"{key}.{name}", inner) if name != "name" else ()
    elif value not in (None, []):
        items = value if isinstance(value, list) else [value]
        yield key, ", ".join(PurePosixPath(one).name if is_path else _text(one) for one in items)


def _text(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:,.12g}" if isinstance(value, float) else str(value)


def _changed_inputs(old: SavedResult, new: SavedResult) -> pl.DataFrame:
    was, now = (
        {one.get("name", ""): one["sha256"] for one in result.summary.get("inputs", ())}
        for result in (old, new)
    )
    rows = [
        (name, "added" if name not in was else "removed" if name not in now else "changed")
        for name in was | now
        if was.get(name) != now.get(name)
    ]
    return pl.DataFrame(rows, {"file": pl.String, "change": pl.String}, orient="row")


def _figures(old: SavedResult, new: SavedResult) -> pl.DataFrame:
    was, now = _figures_of(old), _figures_of(new)
    keys = [key for key in dict.fromkeys([*_FIRST, *now]) if key in was and key in now]
    schema = {"figure": pl.String, "before": pl.Float64, "after": pl.Float64}
    table = pl.DataFrame([(key, was[key], now[key]) for key in keys], schema, orient="row")
    # A sum in one currency cannot be taken from a sum in another.
    is_one_money = len({one.summary.get("currency") for one in (old, new)} - {None}) <= 1
    return table.with_columns(change=pl.when(is_one_money).then(pl.col("after") - pl.col("before")))


def _figures_of(result: SavedResult) -> dict[str, float]:
    figures = {
        key: float(value)
        for key, value in result.summary.items()
        if type(value) in (int, float) and key not in _NOT_FIGURES
    }
    if {"cost", "benefit"} <= figures.keys():
        figures.setdefault("net_benefit", figures["benefit"] - figures["cost"])
    return figures
