"""The result folders of other studies."""

from contextlib import suppress
from pathlib import Path

import numpy as np
import polars as pl
from pydantic import BaseModel

from gridkeeper.errors import InputError
from gridkeeper.files import stored_arrays
from gridkeeper.methods.programme import joint_risk as joint
from gridkeeper.methods.programme.joint_risk import RiskModel
from gridkeeper.model.actions import RISK_MODEL_FILE
from gridkeeper.model.currency import ANY_DOLLAR
from gridkeeper.settings.base import SUMMARY_FORMAT
from gridkeeper.studies.programme.proposals import Proposals
from gridkeeper.wording import count

PROPOSING = ("plan", "feeder", "inspect", "lifetimes", "criticality", "allocate", "cascade")


def result_folders(folder: Path) -> list[Path]:
    """Itself if it is one, or else those directly in it."""
    found = (
        [folder]
        if (folder / "summary.json").is_file()
        else [path.parent for path in sorted(folder.glob("[!.]*/summary.json"))]
    )
    if not found:
        raise InputError(
            f"{folder} holds no results. Name the folder that a study wrote with --out, or a sheet "
            "of your own projects."
        )
    return found


class _Input(BaseModel):
    sha256: str
    sheet: str | None = None


class Summary(BaseModel):
    """What a programme needs of a study's summary."""

    format_version: int
    study: str
    warnings: list[str] = []
    inputs: list[_Input] = []
    customers_served: float | None = None
    saidi_min: float | None = None
    expected_customer_minutes: float | None = None


def summary_in(folder: Path) -> Summary:
    path = folder / "summary.json"
    try:
        summary = Summary.model_validate_json(path.read_text("utf-8-sig"))
    except ValueError:
        raise InputError(
            f"{path} is damaged, or is not Gridkeeper's. Run that study again."
        ) from None
    if summary.format_version > SUMMARY_FORMAT:
        raise InputError(f"{path} is from a newer Gridkeeper. Upgrade to open it.")
    return summary


def actions_in(folder: Path, study: str) -> Path:
    if not (path := folder / "tables" / "actions.csv").is_file():
        raise InputError(
            f"{folder} has no tables/actions.csv. To write it, run: gridkeeper {study} --config "
            f'"{folder / "study.toml"}" --out "{folder}"'
        )
    return path


def model_in(folder: Path) -> RiskModel | None:
    if not (path := folder / RISK_MODEL_FILE).is_file():
        return None
    with suppress(ValueError, TypeError, LookupError):
        model = RiskModel.of(stored_arrays(path, joint.FORMAT_VERSION) or {})
        if np.isfinite(model.left(np.ones(len(model.ids), bool))):
            return model
    raise InputError(f"{path} is damaged, or from a newer Gridkeeper. Run that study again.")


def of_study(
    name: str, summary: Summary, actions: pl.DataFrame, model: RiskModel | None
) -> Proposals:
    """Its placeholders are repeated, and its other warnings counted."""
    served, saidi = summary.customers_served, summary.saidi_min
    if served and summary.expected_customer_minutes:
        saidi = summary.expected_customer_minutes / served
    doubts = [one for one in summary.warnings if "placeholder" in one.lower()]
    if others := len(summary.warnings) - len(doubts):
        doubts.append(f"its report has {count(others, 'more warning' if doubts else 'warning')}.")
    if summary.study in ("criticality", "allocate") and actions.height > 1 and not model:
        doubts.append(f"{RISK_MODEL_FILE} is missing, so its benefits are simply added.")
    return Proposals(
        name,
        actions.with_columns(pl.col("currency").replace(ANY_DOLLAR, "USD")),
        summary.study,
        model,
        saidi=(saidi, served) if saidi and served else None,
        inputs=frozenset((one.sha256, one.sheet) for one in summary.inputs),
        warnings=tuple(f"{name}: {one}" for one in doubts),
    )
