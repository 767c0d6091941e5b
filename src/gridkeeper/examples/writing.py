"""An example's files, written out to be edited."""

from pathlib import Path

from gridkeeper.examples import Example
from gridkeeper.reports.folder import replacing
from gridkeeper.reports.output import write_csv
from gridkeeper.settings import study_file
from gridkeeper.settings.validation import validated


def write_example(example: Example, directory: Path) -> list[Path]:
    """Returns where the user's own files went, if they had the same names."""
    settings = validated(example.study.study_file, example.settings)
    with replacing(directory) as (new, kept):
        for name, content in example.files().items():
            if isinstance(content, bytes):
                (new / name).write_bytes(content)
            else:
                write_csv(content, new / name)
        (new / "study.toml").write_text(study_file.dump(settings), "utf-8")
    return kept
