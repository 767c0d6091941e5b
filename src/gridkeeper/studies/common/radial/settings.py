"""Settings that the studies of a radial network share."""

from gridkeeper.settings.base import StudySettings
from gridkeeper.settings.exports import EXPORT_FORMATS, ExportSettings
from gridkeeper.settings.kinds import Positive, Share
from gridkeeper.settings.options import COMMON, FLAG, Settings, input_file, main_input, option
from gridkeeper.studies.common.lost_load import PLACEHOLDER_INTERRUPTION_PRICE


class FailureToOperate(Settings):
    fuse: Share = option(
        0.0, "The probability that a fuse does not clear a fault.", unit="probability"
    )
    breaker: Share = option(
        0.0, "The probability that a breaker does not clear a fault.", unit="probability"
    )
    recloser: Share = option(
        0.0, "The probability that a recloser does not clear a fault.", unit="probability"
    )


class NetworkSettings(ExportSettings, StudySettings):
    network: str | None = main_input(
        "NETWORK",
        "The radial network: a folder of tables, a workbook, GIS layers, a CIM or CYME export, an "
        "OpenDSS .dss file or a pandapower .json file.",
        formats=("opendss", "pandapower", *EXPORT_FORMATS),
    )
    equipment: str | None = input_file(
        "A table of failure rates and repair times, in place of the network's own.", COMMON
    )
    load_points: str | None = input_file(
        "A table of loads and customers, in place of the network's own."
    )
    ties: str | None = input_file("A table of normally open ties, in place of the network's own.")
    devices: str | None = input_file(
        "A table of fuses, reclosers, breakers and disconnects to add to the network, with the "
        "section that each is on.",
        COMMON,
    )
    fuse_laterals: bool = option(
        False,
        "Whether to add a fuse at the head of each lateral that has no protection, as a "
        "placeholder for a network's real devices.",
        flag=FLAG,
    )
    damage: str | None = input_file(
        "A table of customer damage functions: what an outage of each length costs each sector. "
        "It replaces the network's own."
    )

    interruption_price: Positive | None = option(
        None,
        "The value of lost load: the price of a MWh not served, for loads with no damage costs. "
        "With no prices at all, feeder gives no costs, and inspect takes a placeholder of "
        f"{PLACEHOLDER_INTERRUPTION_PRICE:,.0f} USD.",
        unit="currency/MWh",
        flag=COMMON,
    )
    switching_h: Positive | None = option(
        None,
        "The hours to isolate a fault and transfer load by hand, for equipment with no switching "
        "time, as in an OpenDSS model. Unset: nothing is switched by hand.",
        unit="h",
        flag=FLAG,
    )
    remote_switching_min: Positive = option(
        3.0, "The minutes to isolate a fault and transfer load by remote control.", unit="min"
    )
    fuse_saving: bool = option(True, "Whether a recloser trips before the fuses below it can blow.")
    failure_to_operate: FailureToOperate = option(
        FailureToOperate(),
        "The probability that a protective device does not clear a fault, which the next one "
        "upstream then clears.",
    )
