"""What to tell the user of the parts of an exported network that were left out."""

from collections.abc import Iterator

import polars as pl

from gridkeeper.model.survey import ANALYSED, Survey
from gridkeeper.problems import MISREAD, Problem
from gridkeeper.wording import count, listing, rounded

LOOPED, UNFED = "on a feeder with a loop", "without supply"
_MOST_LOST = 0.2
"""With more of its lines or customers cut off, a network was probably misread."""


def cautions(survey: Survey, name: str) -> Iterator[Problem]:
    def extent(status: str) -> str:
        km, customers = survey.coverage.filter(status=status).drop("status").sum().row(0)
        return f"{rounded(km)} km and {count(round(customers), 'customer')}"

    def named(flaw: str) -> pl.Series:
        return survey.flaws.filter(flaw=flaw)["name"]

    statuses = survey.coverage["status"]
    if LOOPED in statuses:
        text = (
            f"{extent(LOOPED)} were left out, on feeders that are not radial. Their loops close "
            f"at {listing(named('loop'))}."
        )
        remedy = "Name each open point with {open_switches:NAME}, or guess them: {open_loops:true}."
        yield Problem("not_radial", text, remedy, at=name)
    elif len(named("loop")):
        text = f"the open points of its loops are guesses: {listing(named('loop'))}."
        yield Problem("guessed_open_point", text, "Name them with {open_switches:NAME}.", at=name)
    if UNFED in statuses:
        live = survey.coverage.filter(statuses.is_in([ANALYSED, LOOPED, UNFED]))
        lost = live.filter(status=UNFED)
        is_much = any(
            lost[one][0] > _MOST_LOST * float(live[one].sum()) for one in live.columns[1:]
        )
        text = f"{extent(UNFED)} were left out, since no closed path joins them to a supply."
        gaps = len(named("gap"))
        remedy = f"See the {count(gaps, 'gap')} among the flaws, and {{tolerance_m}}." * bool(gaps)
        yield Problem(MISREAD if is_much else "unfed_sections", text, remedy, at=name)
    if survey.flaws.height:
        kinds = survey.flaws["flaw"].value_counts(sort=True).sort("count", "flaw", descending=True)
        tally = ", ".join(f"{flaw} ({number:,})" for flaw, number in kinds.rows())
        yield Problem("network_flaws", f"tables/flaws.csv lists these flaws: {tally}.", at=name)
