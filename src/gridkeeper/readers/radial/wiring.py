"""The nodes of a table of sections, numbered, and the two that each section joins."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import polars as pl

from gridkeeper.arrays import Bools, Ints
from gridkeeper.model.labels import id_keys


@dataclass(frozen=True)
class Wiring:
    nodes: pl.DataFrame
    """`name` and `key`."""
    ends: Ints
    """A row for each section: its from_node and its to_node."""

    def __len__(self) -> int:
        return self.nodes.height

    @property
    def times_fed(self) -> Ints:
        """The number of sections that have each node as their to_node."""
        return np.bincount(self.ends[:, 1], minlength=len(self))

    def among(self, names: Iterable[str]) -> Bools:
        """Whether each node has one of these names."""
        given = names if isinstance(names, pl.Series) else pl.Series([*names], dtype=pl.String)
        return self.nodes["key"].is_in(keys_of(given).drop_nulls().implode()).to_numpy()

    def names(self, nodes: Ints | Bools) -> list[str]:
        return self.nodes["name"].gather(np.arange(len(self))[nodes]).to_list()


def keys_of(names: pl.Series) -> pl.Series:
    return pl.select(id_keys(pl.lit(names))).to_series()


def wiring_of(sections: pl.DataFrame) -> Wiring:
    mentions = pl.concat([sections["to_node"], sections["from_node"]]).alias("name").to_frame()
    mentions = mentions.with_columns(key=id_keys(pl.col("name")))
    nodes = mentions.unique("key", keep="first", maintain_order=True)
    index = mentions["key"].replace_strict(nodes["key"], pl.int_range(nodes.height, eager=True))
    return Wiring(nodes, index.to_numpy().reshape(2, -1)[::-1].T)
