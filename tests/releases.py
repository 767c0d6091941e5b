"""What a release promises, as data. To freeze one: python tests/releases.py tests/stored/NAME.

That folder starts as a copy of the last release's, and gains a study file for each new study.
"""

import inspect
import json
import shutil
import sys
import tempfile
import tomllib
from contextlib import suppress
from dataclasses import asdict, fields, is_dataclass
from pathlib import Path
from unittest.mock import patch

import fastexcel
import typer

import gridkeeper
from gridkeeper.cli import main
from gridkeeper.cli.commands import command_line
from gridkeeper.studies.registry import study_named

NOT_STORED = ("report.html", "results.xlsx", ".gridkeeper.json", ".gridkeeper.lock")


def runs_in(release):
    """Its result folders. A programme reads the others, and so comes last."""
    folders = (path.parent for path in release.glob("*/study.toml"))
    return sorted(folders, key=lambda folder: (study_of(folder) == "programme", folder.name))


def study_of(folder):
    return folder.name.partition("-")[0]


def public_api():
    """Each function's parameters, and each class's bases and attributes."""

    def described(one):
        if inspect.isfunction(one):
            return parameters_of(one)
        names = (
            {*dir(one), *(field.name for field in fields(one))} if is_dataclass(one) else dir(one)
        )
        public = sorted(name for name in names if not name.startswith("_"))
        bases = [base.__name__ for base in one.__mro__[1:] if base.__module__ == "builtins"]
        methods = {name: getattr(one, name, None) for name in public}
        return {
            "bases": bases,
            "attributes": public,
            "methods": {k: parameters_of(v) for k, v in methods.items() if inspect.isfunction(v)},
        }

    names = (name for name in gridkeeper.__all__ if name != "__version__")
    return {name: described(getattr(gridkeeper, name)) for name in names}


def parameters_of(function):
    """Only a positional parameter has a place that callers rely on."""
    return {
        name: f"{one.kind.description}{f' {place}' * (one.kind == one.POSITIONAL_OR_KEYWORD)}"
        + f" = {one.default!r}" * (one.default is not one.empty)
        for place, (name, one) in enumerate(inspect.signature(function).parameters.items(), 1)
    }


def command_lines():
    """For each command, a line that uses each of its flags. A repeatable one is repeated."""
    lines = {}
    for name in typer.main.get_command(command_line(None)).commands:
        lines[name], group = [], typer.main.get_command(command_line(name))
        for one in group.get_command(None, name).params:
            values = ["a=7", "b=8"] if "=" in (one.metavar or "") else ["7", "8"]
            values = values[: 2 if one.multiple or one.nargs == -1 else 1]
            for flag in (*one.opts, *one.secondary_opts):
                given = [flag] * flag.startswith("-")
                words = [word for value in values for word in (*given, value)]
                lines[name].append(" ".join(given if getattr(one, "is_flag", False) else words))
    return lines


def keywords_from(study, line):
    """What the command passes to the study's function for this line, beyond what it always does."""

    def passed(words):
        with (
            patch.object(gridkeeper, study, side_effect=SystemExit) as function,
            suppress(SystemExit),
        ):
            main([study, *words])
        given = json.loads(json.dumps(function.call_args.kwargs, default=str))
        return {key: value for key, value in given.items() if value not in (None, {}, [])}

    always = passed([])
    return {key: value for key, value in passed(line.split()).items() if always.get(key) != value}


def settings_in(folder):
    return tomllib.loads((folder / "study.toml").read_text("utf-8"))


def defaults_of(study):
    """An unset setting is None."""
    return json.loads(json.dumps(asdict(study_named(study).study_file()), default=str))


def column_types(result):
    return {
        name: {column: str(dtype.base_type()) for column, dtype in table.schema.items()}
        for name, table in result.tables.items()
    }


def sheets_in(folder):
    return fastexcel.read_excel(folder / "results.xlsx").sheet_names


def freeze(release):
    columns, sheets = {}, {}
    for folder in runs_in(release):
        with tempfile.TemporaryDirectory(dir=release) as beside:
            config = shutil.move(folder / "study.toml", beside)
            result = getattr(gridkeeper, study_of(folder))(config=config)
            shutil.rmtree(folder)
            result.write(folder)
        columns[folder.name], sheets[folder.name] = column_types(result), sheets_in(folder)
        for name in NOT_STORED:
            (folder / name).unlink(missing_ok=True)
    studies = {study_of(folder) for folder in runs_in(release)}
    commands = {
        name: {line: keywords_from(name, line) if name in studies else None for line in lines}
        for name, lines in command_lines().items()
    }
    interface = {"api": public_api(), "commands": commands, "columns": columns, "sheets": sheets}
    interface["defaults"] = {study: defaults_of(study) for study in sorted(studies)}
    (release / "interface.json").write_text(json.dumps(interface, indent=1) + "\n", "utf-8")


if __name__ == "__main__":
    freeze(Path(sys.argv[1]))
