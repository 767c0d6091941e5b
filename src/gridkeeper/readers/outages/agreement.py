"""A log's columns checked against each other: start, end, duration, customers and their minutes."""

from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta

import polars as pl

from gridkeeper.problems import MISREAD, Problem
from gridkeeper.readers.table.reader import Table
from gridkeeper.readers.table.vocabulary import terms
from gridkeeper.wording import count, quote

_STATED, _ELAPSED = pl.col("duration_min"), pl.col("elapsed")
_CUSTOMERS, _MINUTES = pl.col("customers"), pl.col("customer_minutes")
_SAMPLE_ROWS = 2000
_NEARLY_ALL = 0.9
_A_MINUTE = 1.01
"""Times are often cut to the minute, and durations rounded a little besides."""
_HOURS_AND_MINUTES = "hours and minutes, as 1.30 for 1:30"
_LEAST_SHARE_OUT = 0.05
"""Restoring in steps seldom brings the minutes below this share of customers × duration."""
_CLOCK_CHANGE_MONTHS = [3, 4, 9, 10, 11]


@dataclass(frozen=True)
class Conflict:
    """Rows in which the columns cannot all be right."""

    test: pl.Expr
    text: str
    """What such a row has. It follows "12 rows have"."""
    matters: bool = True
    """Whether the figures are in doubt if most rows have it."""
    only_if_most: bool = False


@dataclass
class Agreement:
    """`rows` has a log's roles, and `elapsed`: the minutes from start to end."""

    rows: pl.LazyFrame
    table: Table
    conflicts: list[Conflict] = field(default_factory=list)
    corrections: list[Problem] = field(default_factory=list)

    def __post_init__(self) -> None:
        tomorrow = datetime.now() + timedelta(days=1)
        self.conflicts.append(Conflict(pl.col("start") > tomorrow, "a start in the future"))
        early = "a start before 1970, as when Excel takes the Buddhist year 66 for 1966"
        self.conflicts.append(
            Conflict(pl.col("start") < datetime(1970, 1, 1), early, only_if_most=True)
        )
        roles = self.table.matches.keys()
        if {"end", "duration_min"} <= roles:
            self._compare_durations()
        if {"customers", "customer_minutes"} <= roles and roles & {"end", "duration_min"}:
            self._compare_customer_minutes()

    def warnings(self, usable: pl.LazyFrame) -> list[Problem]:
        first_rows = (pl.col("row").filter(one.test).head(5).implode() for one in self.conflicts)
        found = usable.select(
            pl.len(),
            *(
                pl.struct(size=one.test.sum(), rows=rows).alias(str(at))
                for at, (one, rows) in enumerate(zip(self.conflicts, first_rows, strict=True))
            ),
        )
        total, *sizes = found.collect().row(0)
        warnings, place = list(self.corrections), self.table.source.place
        for conflict, seen in zip(self.conflicts, sizes, strict=True):
            is_most = seen["size"] > total / 2
            if seen["size"] and (is_most or not conflict.only_if_most):
                rows = ", ".join(map(str, seen["rows"])) + ", …" * (seen["size"] > 5)
                text = (
                    f"{place}: {seen['size']:,} of {count(total, 'row')} ({rows}) "
                    f"{'has' if seen['size'] == 1 else 'have'} {conflict.text}."
                )
                code = MISREAD if is_most and conflict.matters else "columns_disagree"
                warnings.append(Problem(code, text, within=replace(place, row=seen["rows"][0])))
        return warnings

    def _header(self, role: str) -> str:
        return quote(self.table.source.columns[role])

    def _compare_durations(self) -> None:
        """A stated duration is used, unless start and end show that it is in some other form."""
        match = self.table.matches["duration_min"]
        has_unit = "duration_min" not in self.table.unitless
        written = pl.col("duration_min_written")
        if has_unit:
            written = _STATED / (match.unit.factor if match.unit else 1)
        sample = self.rows.head(_SAMPLE_ROWS).filter(written > 0, _ELAPSED > 0).collect()
        if sample.is_empty():
            return
        forms = {f"in {unit.name}": written * unit.factor for unit in match.column.units}
        forms[_HOURS_AND_MINUTES] = 60 * written.floor() + (100 * (written % 1)).round()
        shares = {form: _share_agreeing(sample, minutes) for form, minutes in forms.items()}
        best = max(shares, key=shares.__getitem__)

        stated = self._header("duration_min")
        span = f"{self._header('end')} minus {self._header('start')}"
        gain = shares[best] - _share_agreeing(sample, _STATED) if has_unit else 0
        if shares[best] >= _NEARLY_ALL and gain >= max(1 - _NEARLY_ALL, 2 / sample.height):
            self.rows = self.rows.with_columns(duration_min=forms[best])
            sample = sample.with_columns(duration_min=forms[best])
            self._correct(f"{stated} agrees with {span} only if it is {best}")

        minutes = _STATED if has_unit else forms[best]
        differs = _far_from_elapsed(minutes, _rounding(sample, minutes))
        if "average" in terms(match.header):  # over customers, who are restored in steps
            differs &= minutes > _ELAPSED
        used = "the stated duration" if has_unit else "end minus start"
        text = f"a duration ({stated}) far from {span}; {used} was used"
        self.conflicts.append(Conflict(differs, text, "customer_minutes" not in self.table.matches))

    def _correct(self, finding: str) -> None:
        text = f"{finding}, so it was read that way."
        self.corrections.append(Problem("corrected_unit", text, at=self.table.source.place))

    def _compare_customer_minutes(self) -> None:
        longest = pl.max_horizontal(_STATED, _ELAPSED)
        sample = self.rows.head(_SAMPLE_ROWS).filter(longest * _CUSTOMERS * _MINUTES > 0).collect()
        stated, customers = self._header("customer_minutes"), self._header("customers")
        unit = self.table.matches["customer_minutes"].unit
        for name, factor in {"minutes": 1, "hours": 60, "seconds": 1 / 60}.items():
            minutes = _MINUTES / (unit.factor if unit else 1) * factor
            fits = ((minutes / _CUSTOMERS / _ELAPSED - 1).abs() < 0.05).fill_null(False)
            is_other = name != (unit.name if unit else "minutes")
            if is_other and sample.height > 1 and sample.select(fits.mean()).item() >= _NEARLY_ALL:
                self.rows = self.rows.with_columns(customer_minutes=minutes)
                self._correct(f"{stated} agrees with the other columns only as customer-{name}")

        most = _CUSTOMERS * (1.01 * longest + _A_MINUTE + _rounding(sample, longest)) + 1
        least = _LEAST_SHARE_OUT * _CUSTOMERS * pl.min_horizontal(_STATED, _ELAPSED)
        product, used = f"customers ({customers}) × duration", "the stated figure was used"
        self.conflicts += [
            Conflict(
                (most < _MINUTES) & (_CUSTOMERS > 0),
                f"more customer-minutes ({stated}) than {product}; {used}",
            ),
            Conflict(
                (least > _MINUTES) & (_MINUTES > 0),
                f"far fewer customer-minutes ({stated}) than {product}; check their units, and "
                "that those are the customers interrupted",
                only_if_most=True,
            ),
        ]


def _share_agreeing(sample: pl.DataFrame, minutes: pl.Expr) -> float:
    near = (minutes - _ELAPSED).abs() <= _A_MINUTE + _rounding(sample, minutes) / 2
    return float(sample.select(near.mean()).item() or 0)


def _far_from_elapsed(minutes: pl.Expr, rounding: float) -> pl.Expr:
    gap, slack = (minutes - _ELAPSED).abs(), _A_MINUTE + rounding
    may_change = pl.col("end").dt.month().is_in(_CLOCK_CHANGE_MONTHS)
    clocks_changed = may_change & ((gap - 60).abs() <= slack)
    return (gap > pl.max_horizontal(slack, 5, 0.05 * _ELAPSED)) & ~clocks_changed


def _rounding(sample: pl.DataFrame, minutes: pl.Expr) -> float:
    """The step to which durations were rounded, as 6 minutes for tenths of an hour."""
    values = sample.select(minutes).to_series().drop_nulls()
    steps = (60, 30, 15, 6) if values.n_unique() > 2 else ()
    return next(
        (step for step in steps if ((values / step - (values / step).round()).abs() < 1e-6).all()),
        0,
    )
