"""What a programme starts from."""

from dataclasses import dataclass

from gridkeeper.model.source import Source
from gridkeeper.studies.programme.proposals import Proposals
from gridkeeper.studies.programme.settings import ProgrammeSettings


@dataclass(frozen=True)
class ProgrammeInputs:
    proposals: tuple[Proposals, ...]
    settings: ProgrammeSettings
    sources: tuple[Source, ...]
    warnings: tuple[str, ...]
