from gridkeeper.settings.base import StudySettings
from gridkeeper.settings.kinds import Positive
from gridkeeper.settings.options import COMMON, main_input, option


class PatrolSettings(StudySettings):
    feeders: str | None = main_input("FILE", "The feeder table, with each feeder's length.")
    cost_per_km: Positive = option(
        10.0, "The cost of patrolling one km of line.", unit="currency/km", flag=COMMON
    )


SETTINGS = PatrolSettings
