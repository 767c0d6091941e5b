"""The bipartite network of Faza, Sedigh and McMillin, rebuilt from their text.

The text does not say how N1 to N4 are joined, so their ring is a guess.
"""

import polars as pl

from gridkeeper.examples import WHOLE_FOLDER

INPUTS = {"graph": WHOLE_FOLDER}
SETTINGS = {"title": "Two subsystems", **INPUTS, "measure": "connected"}
_ENDS = ((5, 6), (5, 7), (6, 7), (1, 2), (2, 3), (3, 4), (4, 1), (3, 5))


def files() -> dict[str, pl.DataFrame]:
    links = [
        (f"L{number}", f"N{one}", f"N{other}", 0.9) for number, (one, other) in enumerate(_ENDS, 1)
    ]
    nodes = [(f"N{number}", 1, 2 if number < 5 else 1) for number in range(1, 8)]
    return {
        "links.csv": pl.DataFrame(
            links, ["link", "from_node", "to_node", "reliability"], orient="row"
        ),
        "nodes.csv": pl.DataFrame(nodes, ["node", "reliability", "subsystem"], orient="row"),
    }
