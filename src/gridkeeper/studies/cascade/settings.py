"""Settings of the cascade study."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from gridkeeper.settings.base import Count, Number, Positive, Share, StudySettings, Texts, Whole
from gridkeeper.studies.common.work import Work

MAX_DEVICES = 20
MAX_RANGE_DEG = 90
PLACEHOLDER_LINK_RELIABILITY = 0.999
PLACEHOLDER_DEVICE_RELIABILITY = 0.99
OWN_TABLES = ("ratings", "devices", "communication", "chains")
CASE_TABLES = ("branches", "buses")
EVENT_KEYS = ("outages", "events", "order")
Seconds = Annotated[Number, Field(ge=0.001, le=100_000)]


class CascadeSettings(StudySettings):
    INPUTS = ("case", *OWN_TABLES, *CASE_TABLES)

    case: str | None = Field(default=None, description="The network case, relative to this file.")
    ratings: str | None = Field(default=None, description="A table of ratings, over the case's.")
    devices: str | None = Field(default=None, description="A table of FACTS devices.")
    communication: str | None = Field(default=None, description="A table of their links.")
    chains: str | None = Field(default=None, description="A table of chains that you know of.")
    branches: str | None = Field(default=None, description="Branches' outage data.")
    buses: str | None = Field(default=None, description="Buses' coordinates, for the drawing.")

    outages: Texts = Field(
        default=(), description='Branches that are lost together, such as ["4-5", "42-49#2"].'
    )
    events: Texts = Field(
        default=(), description='Further events, each by itself, such as ["4-5", "37-39 + 40-42"].'
    )
    order: Annotated[Count, Field(le=3)] | None = Field(
        default=None,
        description="Also every event of up to this many branches. With no events named, it is 1.",
    )
    model: Literal["dc", "ac"] = Field(
        default="dc", description='"ac" repeats the named events, or the worst ten, with AC flows.'
    )
    reactive_limits: bool = Field(
        default=True, description="Whether, in that check, units keep to their Mvar limits."
    )
    dispatch: Literal["case", "secure"] = Field(
        default="case",
        description='The "case"\'s own outputs, or the nearest "secure" ones, which overload '
        "nothing before an outage.",
    )
    secure_loading: Annotated[Number, Field(gt=0, le=1)] = Field(
        default=0.9, description="The share of its normal rating to which that holds each branch."
    )
    pickup_share: Share = Field(
        default=1.0, description="How far a unit can rise in a cascade, as a share of its capacity."
    )

    rating: Literal["normal", "emergency"] = Field(
        default="normal",
        description='Where relays start: the "normal" rating A, or the highest "emergency" one.',
    )
    unrated: Literal["rule", "unlimited"] = Field(
        default="rule",
        description='A branch with no rating takes one from the "rule" of the next two keys, or is '
        '"unlimited".',
    )
    rating_factor: Annotated[Number, Field(gt=1, le=1000)] = Field(
        default=1.5, description="The rule's rating is this times the flow before any outage."
    )
    rating_floor_mw: Positive | None = Field(
        default=None, description="But no less than this. If unset, the median branch's flow."
    )
    trip_at_150_percent_s: Seconds = Field(
        default=4.2, description="The time to trip at 150% of the rating."
    )
    trip_at_2000_percent_s: Seconds = Field(default=0.15, description="And at 2,000%.")
    stop_after_s: Seconds | None = Field(
        default=None,
        description="By this time from the event, operators relieve any overload. Unset: never.",
    )
    link_reliability: Annotated[Number, Field(gt=0, le=1)] | None = Field(
        default=None,
        description="Of a branch with no outage data, when it is not overloaded. If unset, a "
        f"placeholder of {PLACEHOLDER_LINK_RELIABILITY}.",
    )

    device_lines: Texts = Field(
        default=(), description="Branches with a device, besides those in the table."
    )
    device_range_deg: Annotated[Number, Field(gt=0, le=MAX_RANGE_DEG)] = Field(
        default=20.0,
        description="The most angle that a device adds, if it has no range of its own.",
    )
    device_reliability: Share | None = Field(
        default=None,
        description="Of devices with none of their own. If unset, a placeholder of "
        f"{PLACEHOLDER_DEVICE_RELIABILITY}.",
    )
    communication_reliability: Share | None = Field(
        default=None, description="The same for their links."
    )
    set_points: Literal["lp", "max-flow"] = Field(
        default="lp",
        description='From an "lp" that respects the flow equations, or the paper\'s "max-flow".',
    )
    band: Share = Field(
        default=0.2, description="The width of the band either way, as a share of the rating."
    )
    device_states: Annotated[Count, Field(le=1000)] = Field(
        default=27,
        description="The likeliest states of the devices that are simulated. 27 is all, for three.",
    )
    place: Annotated[Whole, Field(le=MAX_DEVICES)] = Field(
        default=0, description="Find the best places for this many more devices."
    )
    candidates: Annotated[Count, Field(le=10_000)] = Field(
        default=20, description="The branches that are tried for each."
    )
    new_device: Work = Field(default=Work(), description="One that is placed, for a programme.")
    currency: str = Field(default="USD", description="The currency of its cost.")
    seed: Whole = Field(default=1, description="The seed, if a reliability has to be sampled.")

    @model_validator(mode="after")
    def _is_inverse(self) -> Self:
        if self.trip_at_150_percent_s < 1.01 * self.trip_at_2000_percent_s:
            raise ValueError(
                "Make trip_at_150_percent_s longer than trip_at_2000_percent_s, by 1% at least."
            )
        return self
