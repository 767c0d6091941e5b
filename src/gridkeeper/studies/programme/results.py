"""The result folders of other studies."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.files import stored_arrays
from gridkeeper.methods.programme import joint_risk as joint
from gridkeeper.methods.programme.joint_risk import RiskModel
from gridkeeper.model.actions import RISK_MODEL_FILE
from gridkeeper.model.currency import ANY_DOLLAR
from gridkeeper.problems import CAUTIONS, PLACEHOLDER, Problem, relayed
from gridkeeper.studies.programme.proposals import Proposals
from gridkeeper.studies.registry import study_named
from gridkeeper.wording import count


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
) -> Proposals:
    """Gather a study's proposals. Its placeholders and cautions are repeated, the rest counted."""
    study = study_named(summary["study"])
    served, saidi = summary.get("customers_served"), summary.get("saidi_min")
    if served and summary.get("expected_customer_minutes"):
        saidi = summary["expected_customer_minutes"] / served
    doubts = [
        relayed(warning, name, study.name)
        for warning in warnings
        if warning.code in (PLACEHOLDER, *CAUTIONS)
    ]
    if others := len(warnings) - len(doubts):
        text = f"its report has {count(others, 'more warning' if doubts else 'warning')}."
        doubts.append(Problem("study_has_warnings", text, at=name))
    if study.has_risk_model and actions.height > 1 and not model:
        text = f"{RISK_MODEL_FILE} is missing, so its benefits are simply added."
        doubts.append(Problem("missing_risk_model", text, at=name))
    return Proposals(
        name,
        actions.with_columns(pl.col("currency").replace(ANY_DOLLAR, "USD")),
        study.name,
        model,
        saidi=(saidi, served) if saidi and served else None,
        inputs=frozenset((one["sha256"], one.get("sheet")) for one in summary.get("inputs", ())),
        warnings=tuple(doubts),
    )
