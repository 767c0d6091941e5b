"""The result folders of other studies."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, get_args

import numpy as np
import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.files import stored_arrays
from gridkeeper.methods.programme import joint_risk as joint
from gridkeeper.methods.programme.joint_risk import RiskModel
from gridkeeper.model.actions import RISK_MODEL_FILE
from gridkeeper.model.assumptions import STAND_IN, YOURS, Assumption, Scales, of_warnings, table_of
from gridkeeper.model.prices import MONEY_COLUMNS
from gridkeeper.problems import Problem, relayed
from gridkeeper.readers.results.folder import table_in
from gridkeeper.reports.folder import is_edited
from gridkeeper.settings import study_file
from gridkeeper.settings.validation import validated
from gridkeeper.studies.common.stored import Stored
from gridkeeper.studies.common.work import PLACEHOLDER_COST
from gridkeeper.studies.programme.proposals import Proposals, StudiedNetwork
from gridkeeper.studies.registry import study_named

_RADIAL, _OF_A_CASE = {"feeder", "inspect"}, {"criticality", "adequacy", "allocate", "cascade"}
_SETTINGS = {*MONEY_COLUMNS, "causes"}
"""The roles that mark an input as a sheet of prices or of tasks, and not as the study's data."""


def result_folders(folder: Path) -> list[Path]:
    """The folder itself if it holds a result, or else the result folders directly in it."""
    found = (
        [folder]
        if (folder / "summary.json").is_file()
        else [path.parent for path in sorted(folder.glob("[!.]*/summary.json"))]
    )
    if not found:
        raise InputError(
            Problem(
                "no_results",
                "holds no results. Name the folder that a study wrote its results to, or a sheet "
                "of your own projects.",
                about=folder,
            )
        )
    return found


def actions_in(folder: Path, study: str) -> Path:
    if not (path := folder / "tables" / "actions.csv").is_file():
        config = folder / "study.toml"
        raise InputError(
            Problem(
                "missing_table",
                f"has no tables/actions.csv. To write it, run: gridkeeper {study} --config "
                f'"{config}" --out "{folder}"',
                about=folder,
            )
        )
    return path


def model_in(folder: Path) -> RiskModel | None:
    if not (path := folder / RISK_MODEL_FILE).is_file():
        return None
    with suppress(ValueError, TypeError, LookupError):
        model = RiskModel.of(stored_arrays(path, joint.FORMAT_VERSION) or {})
        if np.isfinite(model.left(np.ones(len(model.ids), bool))):
            return model
    raise InputError(
        Problem(
            "damaged_file",
            "is damaged, or from a newer Gridkeeper. Run that study again.",
            about=path,
        )
    )


def of_study(
    name: str,
    summary: Mapping[str, Any],
    warnings: Sequence[Problem],
    actions: pl.DataFrame,
    model: RiskModel | None,
    assumptions: pl.DataFrame | None,
) -> Proposals:
    """Gather a study's proposals, with all its warnings and assumptions."""
    study = study_named(summary["study"])
    served, saidi = summary.get("customers_served"), summary.get("saidi_min")
    if served and summary.get("expected_customer_minutes"):
        saidi = summary["expected_customer_minutes"] / served
    doubts = [relayed(warning, name, study.name) for warning in warnings]
    if study.has_risk_model and actions.height > 1 and not model:
        text = f"{RISK_MODEL_FILE} is missing, so its benefits are simply added."
        doubts.append(Problem("missing_risk_model", text, at=name))
    data = [
        one for one in summary.get("inputs", ()) if _SETTINGS.isdisjoint(one.get("columns", ()))
    ]
    network = None
    if data and study.name in _RADIAL | _OF_A_CASE:
        identity, is_radial = summary.get("network_id"), study.name in _RADIAL
        network = StudiedNetwork(data[0].get("name", ""), data[0]["sha256"], identity, is_radial)
    return Proposals(
        name,
        actions,
        study.name,
        model,
        saidi=(saidi, served) if saidi and served else None,
        inputs=frozenset((one["sha256"], one.get("sheet")) for one in data),
        warnings=tuple(doubts),
        assumptions=_from_before_assumptions(warnings, actions)
        if assumptions is None
        else assumptions,
        price_year=summary.get("price_year"),
        network=network,
    )


def assumptions_in(folder: Path, summary: Mapping[str, Any]) -> pl.DataFrame | None:
    if "assumptions" not in summary.get("table_columns", {}):
        return None
    table = table_in(folder, summary, "assumptions")
    if not table["scales"].is_in(get_args(Scales)).fill_null(False).all():
        text = "has been edited. To change an assumption, run that study again."
        raise InputError(Problem("damaged_file", text, about=folder / "tables" / "assumptions.csv"))
    return table


def stored_in(folder: Path, summary: Mapping[str, Any]) -> Stored:
    path, study = folder / "study.toml", study_named(summary["study"])
    values = study_file.load(path)
    settings = validated(study.study_file, values, dict.fromkeys(values, str(path)))
    return Stored(
        settings, partial(table_in, folder, summary), is_edited(folder, "tables/actions.csv")
    )


def _from_before_assumptions(warnings: Sequence[Problem], actions: pl.DataFrame) -> pl.DataFrame:
    """Releases up to d9aeb8b marked placeholders only by a warning, or by an action's note."""
    costs = Assumption("Costs of the work", None, None, STAND_IN, PLACEHOLDER_COST, None, "cost")
    rest = [replace(one, name="Built-in values") for one in of_warnings(warnings)]
    return table_of([*[costs] * (PLACEHOLDER_COST in actions["note"]), *rest])


def with_own_costs(found: Proposals) -> Proposals:
    """A cost that the user has typed over in tables/actions.csv is theirs, and no placeholder."""
    actions, rows = found.actions, found.assumptions.rows(named=True)
    for one in rows:
        if one["scales"] != "cost" or not (
            found.study == "lifetimes" or one["source"] == PLACEHOLDER_COST
        ):
            continue
        covered = pl.col("action").str.contains(one["actions_matching"] or "", strict=False)
        is_as_stated = pl.col("note").eq_missing(PLACEHOLDER_COST) | (one["basis"] != STAND_IN)
        if one["value"] and not one["unit"].endswith("a MW"):
            is_as_stated &= (pl.col("cost") / one["value"] - 1).abs() < 1e-6
        is_typed = covered & ~is_as_stated & pl.col("note").eq_missing(PLACEHOLDER_COST)
        these = actions.filter(covered)
        if these.height and these.select((~is_as_stated).all()).item():
            one |= {"value": None, "basis": YOURS, "source": "tables/actions.csv"}
        actions = actions.with_columns(note=pl.when(~is_typed.fill_null(False)).then("note"))
    return replace(found, actions=actions, assumptions=pl.DataFrame(rows, found.assumptions.schema))
