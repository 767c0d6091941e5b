"""The result folders of other studies."""

import json
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.methods import joint
from gridkeeper.methods.joint import RiskModel
from gridkeeper.model.actions import RISK_MODEL_FILE
from gridkeeper.model.proposals import Proposals
from gridkeeper.settings.base import FORMAT_VERSION

PROPOSING = ("plan", "feeder", "inspect", "lifetimes", "criticality", "allocate", "cascade")
_MAX_BYTES = 2_000_000_000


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


def summary_in(folder: Path) -> dict[str, Any]:
    path = folder / "summary.json"
    try:
        summary = dict(json.loads(path.read_text("utf-8-sig")))
        newer, _ = summary["format_version"] > FORMAT_VERSION, summary["study"].strip()
    except (ValueError, TypeError, KeyError, AttributeError):
        raise InputError(
            f"{path} is damaged, or is not Gridkeeper's. Run that study again."
        ) from None
    if newer:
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
    """It holds only arrays of numbers and text, so loading it runs nothing."""
    if not (path := folder / RISK_MODEL_FILE).is_file():
        return None
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as stored:
            too_large = sum(one.file_size for one in stored.zip.infolist()) > _MAX_BYTES
            if not too_large and stored["format_version"] <= joint.FORMAT_VERSION:
                model = RiskModel.of(stored)
                if np.isfinite(model.left(np.ones(len(model.ids), bool))):
                    return model
    except (
        ValueError,
        TypeError,
        LookupError,
        EOFError,
        MemoryError,
        zipfile.BadZipFile,
        zlib.error,
    ):
        pass
    raise InputError(f"{path} is damaged, or from a newer Gridkeeper. Run that study again.")


def of_study(
    name: str, summary: Mapping[str, Any], actions: pl.DataFrame, model: RiskModel | None
) -> Proposals:
    study, served = summary["study"], summary.get("customers_served")
    saidi = summary.get("saidi_min")
    if served and (minutes := summary.get("expected_customer_minutes")):
        saidi = minutes / served
    doubts = [one for one in summary.get("warnings", ()) if "placeholder" in one.lower()]
    if (study in ("criticality", "allocate")) and actions.height > 1 and not model:
        doubts.append(f"{RISK_MODEL_FILE} is missing, so its benefits are simply added.")
    return Proposals(
        name,
        actions,
        study,
        model,
        saidi=(saidi, served) if saidi and served else None,
        inputs=frozenset(one["sha256"] for one in summary.get("inputs", ())),
        warnings=tuple(f"{name}: {one}" for one in doubts),
    )
