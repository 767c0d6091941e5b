"""The settings and the graph, as an objective and the ways to spend on it."""

from functools import cached_property

import polars as pl

from gridkeeper.arrays import Bools, totals
from gridkeeper.errors import InputError
from gridkeeper.methods.allocation.path_index import MAX_PATHS, PathIndex
from gridkeeper.methods.allocation.paths import TooManyPathsError
from gridkeeper.methods.allocation.problem import Hardening
from gridkeeper.methods.allocation.upgrades import Upgrades
from gridkeeper.methods.graph.exact import BddBuilder, ExactUnreliability
from gridkeeper.methods.graph.frontier import TooWideError
from gridkeeper.model.graph import NamedGraph, complement
from gridkeeper.problems import PLACEHOLDER, Problem
from gridkeeper.studies.allocate.settings import AllocationSettings, MeasureName
from gridkeeper.wording import count, listing

_DAVARIKIA_COSTS = {"link": 1.0, "node": 1.0, "source": 2.0}
_NEAREST_PERFECT = 1e-6
"""The least share of its unreliability that a part keeps, if perfection has no finite cost."""


class Measures:
    """Builds each measure of the network's unreliability once, when it is first needed."""

    def __init__(self, named: NamedGraph, settings: AllocationSettings) -> None:
        self.graph, self.settings = named.graph, settings
        self.fallible_nodes: Bools = (
            named.unreliability[self.graph.links : self.graph.first_source] > 0
        )
        self._built: dict[str, ExactUnreliability | PathIndex] = {}

    @cached_property
    def bdd_builder(self) -> BddBuilder:
        return BddBuilder(self.graph, self.settings.memory_gb)

    def named(self, name: MeasureName) -> ExactUnreliability | PathIndex:
        if name != "connected" and not self.graph.supplies_loads:
            raise InputError(
                Problem(
                    "missing_table",
                    f"The measure {name} needs tables of sources and loads.",
                    "Add them, or give {measure:connected}.",
                )
            )
        try:
            return self._built.get(name) or self._built.setdefault(name, self._build(name))
        except TooManyPathsError:
            raise InputError(
                Problem(
                    "too_many_paths",
                    f"The path index would need over {MAX_PATHS:,} paths.",
                    "Give {measure:exact}, which needs none.",
                )
            ) from None
        except TooWideError:
            more = "Raise {memory_gb}, or study" if self.bdd_builder.ordering else "Study"
            raise InputError(
                Problem(
                    "too_wide",
                    f"The graph is too wide to solve exactly in {self.settings.memory_gb:g} GB, "
                    "and allocate needs exact gradients.",
                    f"{more} one region at a time. The connectivity study still ranks its parts.",
                )
            ) from None

    def if_possible(self, name: MeasureName) -> ExactUnreliability | PathIndex | None:
        try:
            return self.named(name)
        except InputError:
            return None

    def _build(self, name: MeasureName) -> ExactUnreliability | PathIndex:
        if name == "path-index":
            return PathIndex(self.graph)
        if name == "connected":
            return self.bdd_builder.connected()
        return self.bdd_builder.supply(self.fallible_nodes, one_source=name == "exact")


def hardening_of(
    named: NamedGraph, settings: AllocationSettings
) -> tuple[Hardening, list[Problem]]:
    parts, failing, cost = named.parts, pl.col("unreliability"), pl.col("cost")
    warnings = []
    if not parts["cost"].count():
        parts = parts.with_columns(cost=pl.col("kind").replace_strict(_DAVARIKIA_COSTS))
        warnings.append(
            Problem(
                PLACEHOLDER,
                "The costs are placeholders from Davarikia et al.: raising a reliability by 0.01 "
                "costs 0.01 for a link or node, and 0.02 for a source.",
                "Give your own with {costs} or {upgrades}.",
            )
        )
    elif len(fixed := parts.filter(cost.is_null(), failing > 0)["part"]):
        warnings.append(
            Problem(
                "missing_cost",
                f"No cost is given for {count(len(fixed), 'part')}, which therefore cannot be "
                f"improved: {listing(fixed)}.",
            )
        )
    steepness = pl.col("steepness").fill_null(settings.steepness)
    floor = pl.min_horizontal(failing, pl.col("floor").fill_null(complement(settings.ceiling)))
    floor = pl.when(floor == 0, steepness >= 1).then(_NEAREST_PERFECT * failing).otherwise(floor)
    columns = parts.select(
        failing,
        pl.when(cost.is_null()).then(failing).otherwise(floor).alias("floor"),
        cost.fill_null(0),
        steepness,
    )
    hardening = Hardening(*(column.to_numpy() for column in columns))
    if ((hardening.floor == 0) & (hardening.start > 0)).any():
        warnings.append(
            Problem(
                "no_ceiling",
                "Parts can be bought up to a reliability of 1, as in Davarikia et al.",
                "For a real plan, give {ceiling} or {steepness}, or each part its own.",
            )
        )
    return hardening, warnings


def upgrade_arrays(rows: pl.DataFrame) -> tuple[Upgrades, pl.Series]:
    """Convert the table of upgrades to arrays, and also return the upgrades' names."""
    names = rows["upgrade"].unique(maintain_order=True)
    number = rows["upgrade"].cast(pl.Enum(names)).to_physical().to_numpy().astype(int)
    price = totals(number, rows["price"].to_numpy(), len(names))
    return Upgrades(
        price, number, rows["index"].to_numpy(), rows["unreliability"].to_numpy()
    ), names
