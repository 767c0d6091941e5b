"""The modified Roy Billinton Test System of Davarikia, Barati, Chan and Iqbal.

The layout and costs are theirs. The reliabilities are not: they are fitted to the figures in
their text.
"""

import polars as pl

from gridkeeper.examples import WHOLE_FOLDER

INPUTS = {"graph": WHOLE_FOLDER}
SETTINGS = {"title": "Modified RBTS", **INPUTS, "budget": 0.35, "currency": "units"}


def files() -> dict[str, pl.DataFrame]:
    links = {
        "link": [f"r{number}" for number in range(1, 8)],
        "from_node": [1, 2, 1, 3, 3, 4, 5],
        "to_node": [3, 4, 2, 4, 5, 5, 6],
        "reliability": [0.89, 0.8, 0.8, 0.91, 0.98, 0.63, 0.89],
        "cost": 1,
    }
    sources = {"source": ["G1", "G2"], "node": [1, 2], "reliability": [0.91, 0.85], "cost": 2}
    loads = {"load": ["L1", "L2", "L3", "L4"], "node": [2, 3, 4, 6]}
    tables = {"links.csv": links, "sources.csv": sources, "loads.csv": loads}
    return {name: pl.DataFrame(columns) for name, columns in tables.items()}
