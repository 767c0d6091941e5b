"""Bus 2 of the Roy Billinton Test System (Allan, Billinton, Sjarief, Goel and So, 1991), case A.

The models are Tables 6 and 7 of Park, Heo, Lee and Yoon (2011), who take each feeder's first
section as a cable and every device on its main line as a breaker. Damage costs are in the test
system's Canadian dollars of 1987, and the models' costs in won are converted at a round 1,000 to
the dollar.
"""

from functools import cache

import polars as pl

from gridkeeper.examples import WHOLE_FOLDER
from gridkeeper.studies.inspect.deterioration import park_models

INPUTS = {"network": WHOLE_FOLDER}
SETTINGS = {
    "title": "RBTS Bus 2",
    **INPUTS,
    "currency": "CAD",
    "present_interval_days": 1825,
    "models": park_models(per_thousand_won=1),
}

_LOADS_AT_EACH_NODE = ((2, 2, 2, 1), (1, 1), (1, 2, 2, 1), (2, 2, 1, 2))
_SECTIONS_BY_KM = {
    0.6: (2, 6, 10, 14, 17, 21, 25, 28, 30, 34),
    0.75: (1, 4, 7, 9, 12, 16, 19, 22, 24, 27, 29, 32, 35),
    0.8: (3, 5, 8, 11, 13, 15, 18, 20, 23, 26, 31, 33, 36),
}
_LOAD_POINTS = {
    ("residential", 0.535, 0.8668, 210): (1, 2, 3, 10, 11),
    ("residential", 0.45, 0.7291, 200): (12, 17, 18, 19),
    ("small_user", 1.0, 1.6279, 1): (8,),
    ("small_user", 1.15, 1.8721, 1): (9,),
    ("government", 0.566, 0.9167, 1): (4, 5, 13, 14, 20, 21),
    ("commercial", 0.454, 0.75, 10): (6, 7, 15, 16, 22),
}
_DAMAGE_MINUTES = (1, 20, 60, 240, 480)
_DAMAGE = {
    "commercial": (0.381, 2.969, 8.552, 31.317, 83.008),
    "government": (0.044, 0.369, 1.492, 6.558, 26.04),
    "residential": (0.001, 0.093, 0.482, 4.914, 15.69),
    "small_user": (1.625, 3.868, 9.085, 25.163, 55.808),
}
_EQUIPMENT = {
    "equipment": ["line", "cable", "transformer"],
    "failures_per_km_year": [0.065, 0.04, None],
    "failures_per_year": [None, None, 0.015],
    "repair_h": [5, 30, 200],
    "switching_h": [1, 3, 1],
}


@cache
def files() -> dict[str, pl.DataFrame]:
    sections = _sections()
    loads = sorted((number, *data) for data, numbers in _LOAD_POINTS.items() for number in numbers)
    damage = [
        (sector, minutes, cost)
        for sector, costs in _DAMAGE.items()
        for minutes, cost in zip(_DAMAGE_MINUTES, costs, strict=True)
    ]
    cables = sections.filter(head_device="breaker").select("section", part=pl.lit("section"))
    switches = sections.filter(head_device="disconnect").select(
        "section", part=pl.lit("head_device")
    )
    return {
        "sections.csv": sections,
        "equipment.csv": pl.DataFrame(_EQUIPMENT),
        "load_points.csv": pl.DataFrame(
            [(f"LP{number}", f"LP{number}", *data) for number, *data in loads],
            ["load_point", "node", "sector", "average_mw", "peak_mw", "customers"],
            orient="row",
        ),
        "ties.csv": pl.DataFrame(
            {"tie": ["T1", "T2"], "node_a": ["N10", "N24"], "node_b": ["N14", "N34"]}
        ),
        "damage.csv": pl.DataFrame(damage, ["sector", "duration_min", "cost_per_kw"], orient="row"),
        "assets.csv": pl.concat(
            [
                cables.with_columns(model=pl.lit("cable")),
                switches.with_columns(model=pl.lit("breaker")),
            ]
        ).with_columns(condition=pl.lit("N")),
    }


def _sections() -> pl.DataFrame:
    """Sections are numbered along each feeder, a main one and then the laterals at its end."""
    km = {section: length for length, sections in _SECTIONS_BY_KM.items() for section in sections}
    rows: list[tuple[object, ...]] = []
    load_points = iter(range(1, 23))

    def add(feeder: int, start: str, end: str, device: str, transformer: str | None = None) -> None:
        number = len(rows) + 1
        rows.append(
            (str(number), f"F{feeder}", start, end, km[number], "line", device, None, transformer)
        )

    for feeder, laterals in enumerate(_LOADS_AT_EACH_NODE, 1):
        node = "SP"
        for some in laterals:
            start, node = node, f"N{len(rows) + 1}"
            add(feeder, start, node, "breaker" if start == "SP" else "disconnect")
            for _ in range(some):  # feeder 2's customers have their own transformers
                add(
                    feeder,
                    node,
                    f"LP{next(load_points)}",
                    "fuse",
                    None if feeder == 2 else "transformer",
                )
    columns = ("section", "feeder", "from_node", "to_node", "length_km", "equipment")
    devices = ("head_device", "tail_device", "transformer")
    schema = dict.fromkeys((*columns, *devices), pl.String) | {"length_km": pl.Float64}
    return pl.DataFrame(rows, schema, orient="row")
