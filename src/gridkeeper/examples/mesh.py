"""The mesh of Faza, Sedigh and McMillin: four nodes, each linked to all. Figures are made up."""

from itertools import combinations

import polars as pl

from gridkeeper.examples import WHOLE_FOLDER

INPUTS = {"graph": WHOLE_FOLDER}
SETTINGS = {"title": "Mesh, with synthetic reliabilities", **INPUTS, "measure": "connected"}


def files() -> dict[str, pl.DataFrame]:
    nodes = [f"N{number}" for number in range(1, 5)]
    links = [(f"L{number}", *ends, 0.9) for number, ends in enumerate(combinations(nodes, 2), 1)]
    return {
        "links.csv": pl.DataFrame(
            links, ["link", "from_node", "to_node", "reliability"], orient="row"
        ),
        "nodes.csv": pl.DataFrame({"node": nodes, "reliability": 0.99}),
    }
