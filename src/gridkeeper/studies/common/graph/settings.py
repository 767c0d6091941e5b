"""Settings of the studies of a graph. One study file serves both."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from gridkeeper.settings.base import Amount, Count, Number, Share, StudySettings, Whole
from gridkeeper.studies.common.work import Life

MethodName = Literal["optimal", "game"]
MeasureName = Literal["exact", "path-index", "supply", "connected"]
CASE_KEYS = ("units", "branches", "buses")
CHANGE_KEYS = ("costs", "upgrades")


class ConnectivitySettings(StudySettings):
    INPUTS = ("graph", *CASE_KEYS, *CHANGE_KEYS)

    graph: str | None = Field(default=None, description="The graph or case, relative to this file.")
    units: str | None = Field(default=None, description="For a case, its units' outage data.")
    branches: str | None = Field(default=None, description="For a case, its branches' outage data.")
    buses: str | None = Field(default=None, description="For a case, its buses' coordinates.")
    link_reliability: Share | None = Field(
        default=None, description="Of links with none of their own."
    )
    node_reliability: Share = Field(default=1.0, description="Of nodes with none of their own.")
    source_reliability: Share = Field(default=1.0, description="Of sources with none of their own.")
    memory_gb: Annotated[Number, Field(gt=0, le=1000)] = Field(
        default=1.0,
        description="The most that one exact calculation may take. Past it, connectivity samples.",
    )
    samples: Annotated[Count, Field(ge=100, le=10**8)] = Field(
        default=20_000, description="States drawn, if it does."
    )
    seed: Whole = Field(
        default=1, description="The seed of the sampling, and of allocate's starts."
    )


class GraphSettings(ConnectivitySettings):
    costs: str | None = Field(
        default=None, description="A table of parts' costs, over the graph's own."
    )
    upgrades: str | None = Field(
        default=None, description="A table of upgrades, to choose from in place of the costs."
    )
    budget: Amount | None = Field(default=None, description="The most to spend.")
    target: Share | None = Field(
        default=None, description="Or the reliability to reach, at the least cost."
    )
    method: MethodName = Field(default="optimal", description='"optimal", or the paper\'s "game".')
    measure: MeasureName = Field(
        default="exact",
        description='"exact" is the mean over source–load pairs, and "path-index" the paper\'s '
        'estimate of it. "supply" is the share of load that reaches any source, and "connected" '
        "the chance that all nodes are.",
    )
    ceiling: Share = Field(default=1.0, description="Of parts with none of their own.")
    steepness: Annotated[Number, Field(ge=0, le=5)] = Field(
        default=0.0, description="Of parts with none of their own."
    )
    life_years: Life = Field(default=25.0, description="Of an improvement, for a programme.")
    currency: str = Field(default="", description="The currency of the costs.")

    @model_validator(mode="after")
    def _has_one_aim(self) -> Self:
        if self.budget is not None and self.target is not None:
            raise ValueError("Give a budget or a target, not both.")
        return self
