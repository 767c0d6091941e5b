"""Small radial networks, written as rows."""

import polars as pl

_COLUMNS = (
    *("section", "from_node", "to_node", "length_km", "equipment"),
    *("head_device", "tail_device", "normally_open"),
)


def radial_tables(rows, *loaded):
    """A line fails 0.1 times a km for 4 h, a transformer 0.02 times for 10 h. Switching is 1 h."""
    cells = [(line + ",,,").split(",")[: len(_COLUMNS)] for line in rows.splitlines()]
    equipment = [("line", 0.1, 0.0, 4, 1), ("transformer", 0.0, 0.02, 10, 1)]
    figures = ["failures_per_km_year", "failures_per_year", "repair_h", "switching_h"]
    loads = {"load_point": [f"load {n}" for n in range(len(loaded))], "node": loaded}
    return {
        "sections": pl.DataFrame(cells, _COLUMNS, orient="row"),
        "equipment": pl.DataFrame(equipment, ["equipment", *figures], orient="row"),
        "load_points": pl.DataFrame(loads).with_columns(customers=10, average_mw=1, peak_mw=1),
    }


def coded(result, code):
    """The result's warnings of one kind."""
    return [warning for warning in result.warnings if warning.code == code]
