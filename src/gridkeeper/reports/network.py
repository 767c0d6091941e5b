"""A network drawing whose buses and branches are coloured by a value."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from gridkeeper.reports import charts
from gridkeeper.reports.charts import LogScale, axis
from gridkeeper.reports.page import amount
from gridkeeper.studies.criticality.base_tables import Drawing

_LABELLED_BUSES = 130


def network_figure(
    drawing: Drawing,
    buses: Mapping[int, tuple[float, str]],
    branches: Mapping[str, float],
    unit: str,
) -> dict[str, Any]:
    """`buses` has a value and a remark by bus number, and `branches` a value by name."""
    at_bus = np.array([buses.get(number, (0, ""))[0] for number in drawing.bus.tolist()], float)
    on_branch = np.array([branches.get(name, 0) for name in drawing.branch], float)
    scale = LogScale.of(np.concatenate([at_bus, on_branch]))
    small = len(drawing.bus) <= _LABELLED_BUSES
    ends = drawing.position[drawing.ends]

    traces = charts.heated_segments(ends, on_branch, scale, 1.2 if small else 0.8)
    risky = np.flatnonzero(on_branch > 0)
    texts = [f"{drawing.branch[i]}: {amount(on_branch[i])} {unit}" for i in risky]
    traces.append(charts.markers(ends[risky].mean(axis=1), texts, size=8, opacity=0))

    def remark(index: int) -> str:
        value, units = buses.get(int(drawing.bus[index]), (0, ""))
        return f"Bus {drawing.bus[index]}" + f" ({units}): {amount(value)} {unit}" * bool(units)

    plain = np.flatnonzero(~scale.shows(at_bus))
    coloured = np.array(
        [i for i in np.argsort(at_bus, kind="stable") if scale.shows(at_bus[i])], int
    )
    traces += [
        charts.markers(
            drawing.position[plain],
            [*map(remark, plain.tolist())],
            size=7 if small else 2.5,
            color=charts.GREY,
        ),
        charts.markers(
            drawing.position[coloured],
            [*map(remark, coloured)],
            size=((9 if small else 4) + 20 * scale.share(at_bus[coloured]) ** 2).tolist(),
            color=scale.share(at_bus[coloured]).tolist(),
            coloraxis="coloraxis",
            opacity=1,
            line={"color": "white", "width": 1},
        ),
    ]
    if small:
        for trace, chosen in zip(traces[-2:], (plain, coloured), strict=True):
            numbers = drawing.bus[chosen].astype(str).tolist()
            trace |= {"mode": "markers+text", "text": numbers, "textposition": "top center"}
            trace["textfont"] = {"size": 11 if len(drawing.bus) < 50 else 9}
    hidden = axis(visible=False)
    return charts.figure(
        traces,
        hidden,
        hidden,
        showlegend=False,
        coloraxis=scale.axis(unit),
        dragmode=False if small else "zoom",
        hovermode="closest",
    )
