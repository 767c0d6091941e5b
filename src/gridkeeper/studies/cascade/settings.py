"""Settings of the cascade study."""

from typing import Annotated, Literal

from gridkeeper.settings.base import StudySettings
from gridkeeper.settings.kinds import CountOrZero, Positive, Share, ShareAboveZero, Texts
from gridkeeper.settings.options import (
    CASE_FORMATS,
    COMMON,
    FLAG,
    Flag,
    Limits,
    conflict,
    input_file,
    main_input,
    option,
)
from gridkeeper.studies.common.descriptions import CASE_DESCRIPTION
from gridkeeper.studies.common.work import Work

MAX_DEVICES = 20
MAX_ORDER = 3
MAX_RANGE_DEG = 90
PLACEHOLDER_LINK_RELIABILITY = 0.999
PLACEHOLDER_DEVICE_RELIABILITY = 0.99

Seconds = Annotated[float, Limits(ge=0.001, le=100_000)]


class CascadeSettings(StudySettings):
    case: str | None = main_input("CASE", CASE_DESCRIPTION, formats=CASE_FORMATS)
    ratings: str | None = input_file(
        "A table of branch ratings, which replace those in the case.", COMMON
    )
    devices: str | None = input_file("A table of the FACTS devices that are installed.")
    communication: str | None = input_file(
        "A table of the communication links between the FACTS devices."
    )
    chains: str | None = input_file("A table of chains of outages that you already know of.")
    branches: str | None = input_file(
        "The branches' outage data, which give each contingency its probability."
    )
    buses: str | None = input_file("The buses' coordinates, for the drawing.")
    outages: Texts = option(
        (),
        "The branches that are lost together in one contingency, each named as 4-5, or as 42-49#2 "
        "among parallel ones.",
        flag=Flag("outage", "4-5", common=True),
    )
    events: Texts = option(
        (),
        "Further contingencies, each studied by itself. Join the branches of one with +, as in "
        "37-39+40-42.",
        flag=Flag("event", "4-5+3-5"),
    )
    order: Annotated[int, Limits(ge=1, le=MAX_ORDER)] | None = option(
        None,
        "Every contingency of up to this many branches is simulated: 1 is N-1, and 2 is N-2. "
        "Unset: 1, unless contingencies are named.",
        unit="branches",
        flag=COMMON,
    )
    model: Literal["dc", "ac"] = option(
        "dc",
        'The power flow model. Cascades are always simulated in DC, and "ac" repeats the named '
        "contingencies, or the worst ten, in AC.",
        flag=FLAG,
    )
    reactive_limits: bool = option(
        True, "Whether units keep to their Mvar limits in the AC power flow."
    )
    dispatch: Literal["case", "secure"] = option(
        "case",
        'The units\' outputs before any outage: those in the "case", or the nearest "secure" '
        "ones, which overload no branch.",
        flag=FLAG,
    )
    secure_loading: ShareAboveZero = option(
        0.9,
        "The share of its normal rating within which a secure dispatch holds each branch.",
        unit="share",
    )
    pickup_share: Share = option(
        1.0,
        "How far a unit can raise its output during a cascade, as a share of its capacity.",
        unit="share",
    )
    rating: Literal["normal", "emergency"] = option(
        "normal",
        'The rating above which relays start to time: the "normal" rating A, or the highest '
        '"emergency" one.',
        flag=FLAG,
    )
    unrated: Literal["rule", "unlimited"] = option(
        "rule",
        'What holds for a branch with no rating: the "rule" of rating_factor and rating_floor_mw, '
        'or an "unlimited" flow.',
    )
    rating_factor: Annotated[float, Limits(gt=1, le=1000)] = option(
        1.5,
        "A branch with no rating is rated at this many times its flow before any outage.",
        unit="factor",
    )
    rating_floor_mw: Positive | None = option(
        None,
        "The least rating that is given to a branch with none. Unset: the median flow of all "
        "branches.",
        unit="MW",
    )
    trip_at_150_percent_s: Seconds = option(
        4.2, "The seconds that a relay takes to trip a branch at 150% of its rating.", unit="s"
    )
    trip_at_2000_percent_s: Seconds = option(
        0.15, "The seconds that a relay takes to trip a branch at 2,000% of its rating.", unit="s"
    )
    stop_after_s: Seconds | None = option(
        None,
        "The seconds after a contingency by which operators relieve any overload. Unset: they "
        "never do.",
        unit="s",
        flag=FLAG,
    )
    link_reliability: ShareAboveZero | None = option(
        None,
        "The probability that a branch with no outage data is in service, apart from overloads. "
        f"Unset: a placeholder of {PLACEHOLDER_LINK_RELIABILITY}.",
        unit="probability",
        flag=FLAG,
    )
    device_lines: Texts = option(
        (),
        "The branches that have a FACTS device, besides those in the table of devices.",
        flag=Flag("device", "37-40", common=True),
    )
    device_range_deg: Annotated[float, Limits(gt=0, le=MAX_RANGE_DEG)] = option(
        20.0,
        "The largest phase angle that a FACTS device adds, in degrees, if it has no range of its "
        "own.",
        unit="degrees",
        flag=FLAG,
    )
    device_reliability: Share | None = option(
        None,
        "The probability that a FACTS device works, if it has none of its own. Unset: a "
        f"placeholder of {PLACEHOLDER_DEVICE_RELIABILITY}.",
        unit="probability",
        flag=FLAG,
    )
    communication_reliability: Share | None = option(
        None,
        "The probability that a communication link works, if it has none of its own. Unset: a "
        f"placeholder of {PLACEHOLDER_DEVICE_RELIABILITY}.",
        unit="probability",
        flag=FLAG,
    )
    set_points: Literal["lp", "max-flow"] = option(
        "lp",
        'How the FACTS devices\' set points are found: by an "lp" that respects the power flow '
        'equations, or by the "max-flow" of Faza et al.',
        flag=FLAG,
    )
    band: Share = option(
        0.2,
        "How far either way a FACTS device that has lost communication may let its flow stray "
        "from its last set point, as a share of the rating.",
        unit="share",
    )
    device_states: Annotated[int, Limits(ge=1, le=1000)] = option(
        27,
        "How many of the likeliest combinations of working, isolated and failed FACTS devices are "
        "simulated. Three devices have 27.",
        unit="states",
    )
    place: Annotated[int, Limits(ge=0, le=MAX_DEVICES)] = option(
        0,
        "The number of new FACTS devices to find the best places for.",
        unit="devices",
        flag=COMMON,
    )
    candidates: Annotated[int, Limits(ge=1, le=10_000)] = option(
        20, "The number of branches on which each new FACTS device is tried.", unit="branches"
    )
    new_device: Work = option(
        Work(), "The installation of a new FACTS device, as it is proposed to a programme."
    )

    seed: CountOrZero = option(
        1,
        "The random seed, for a branch's reliability that has to be found by Monte Carlo sampling.",
    )

    def __post_init__(self) -> None:
        if self.trip_at_150_percent_s < 1.01 * self.trip_at_2000_percent_s:
            raise conflict(
                "Make {trip_at_150_percent_s} longer than {trip_at_2000_percent_s}, by 1% at least."
            )


SETTINGS = CascadeSettings
