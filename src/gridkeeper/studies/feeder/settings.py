"""Settings of the study of a radial network's reliability."""

from typing import Annotated, Literal

from gridkeeper.settings.kinds import CountOrZero, Day, Positive, Texts
from gridkeeper.settings.options import COMMON, FLAG, Flag, Limits, input_file, option
from gridkeeper.studies.common.radial.settings import NetworkSettings
from gridkeeper.studies.common.work import Work


class FeederSettings(NetworkSettings):
    logs: Texts = input_file(
        "Outage logs, to which the failure rates are calibrated.", Flag("log", common=True), ()
    )
    period_start: Day | None = option(
        None, "The first day that the outage logs cover. Unset: inferred from them."
    )
    period_end: Day | None = option(
        None, "The last day that the outage logs cover. Unset: inferred from them."
    )
    calibration: Literal["pooled", "exact", "none"] = option(
        "pooled",
        "How failure rates are fitted to a log, or to the customers' own records. "
        '"exact" gives each feeder its recorded SAIFI, "pooled" draws a feeder with few outages '
        'toward the rest, and "none" leaves the rates alone.',
        flag=FLAG,
    )
    calibrate_durations: bool = option(
        True, "Whether the times to repair and to switch are calibrated, as well as the rates."
    )
    with_major_days: bool = option(
        True, "Whether the calibration counts outages on major event days."
    )
    years: Annotated[int, Limits(ge=0, le=10_000_000)] | None = option(
        None,
        "The years of Monte Carlo simulation, for the spread of SAIDI. Unset: 10,000 if there is "
        "a SAIDI target, and otherwise none.",
        unit="years",
        flag=FLAG,
    )
    saidi_target_min: Positive | None = option(
        None,
        "A yearly SAIDI target in minutes. The report gives the chance of exceeding it.",
        unit="min",
        flag=COMMON,
    )
    repair_variation: Annotated[float, Limits(ge=0, le=10)] = option(
        1.0,
        "The coefficient of variation of a simulated repair time: its standard deviation over its "
        "mean.",
        unit="ratio",
    )
    seed: CountOrZero = option(1, "The random seed of the Monte Carlo simulation.", flag=FLAG)
    new_disconnect: Work = option(
        Work(), "The installation of one more disconnect, as it is proposed to a programme."
    )
    new_recloser: Work = option(
        Work(), "The installation of one more recloser, as it is proposed to a programme."
    )


SETTINGS = FeederSettings
