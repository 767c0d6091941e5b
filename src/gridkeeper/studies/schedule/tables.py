"""The tables of a schedule, and of how it compares."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from gridkeeper.arrays import Floats, Ints
from gridkeeper.methods.adequacy.estimates import Estimate
from gridkeeper.methods.adequacy.indices import Indices
from gridkeeper.methods.scheduling.board import Board
from gridkeeper.methods.scheduling.rules import UNPLACED
from gridkeeper.methods.scheduling.weekly import weekly_reserve
from gridkeeper.model.year import OutageRequest
from gridkeeper.readers.system_tables.year import CaseYear
from gridkeeper.studies.common.supply.parts import parts_table
from gridkeeper.studies.common.supply.system import Supply


@dataclass(frozen=True)
class Candidate:
    board: Board
    indices: Indices

    def weekly_eens(self) -> Estimate:
        system = self.indices.convolution.system
        return self.indices.by_time(system.hours.week, len(system.planned))[1]

    def weeks_over_cap(self) -> Ints:
        eens, cap = self.weekly_eens(), self.board.placing.week_cap * (1 + 1e-9)
        return np.flatnonzero((eens.value - 2 * eens.error > cap) & self.board.is_out.any(axis=0))

    def rules_broken(self) -> int:
        if (self.board.start == UNPLACED).any():
            return 0
        return len(self.board.rules.broken_by(self.board.start)) + bool(len(self.weeks_over_cap()))

    def is_clearly_better_than(self, other: "Candidate") -> bool:
        saved = other.indices.eens + self.indices.eens * -1
        fuel = (other.board.production_cost - self.board.production_cost) / self.board.placing.price
        return bool(saved.value + fuel > 2 * saved.error + 1e-6) and not self.rules_broken()


def moves(board: Board, requests: list[OutageRequest]) -> pl.DataFrame:
    frames, rules = [], board.rules
    for job, now in enumerate(board.start.tolist()):
        board.place(job, UNPLACED)
        risk, money, breaches = board.choices(job)
        board.place(job, now)
        columns = {
            "request": requests[job].name,
            "start_week": rules.starts + 1,
            "added_eens_mwh": (risk - risk[now]).round(9),
            "added_production_cost": money - money[now] if board.placing.cost else np.nan * money,
            "keeps_rules": breaches == 0,
        }
        frames.append(pl.DataFrame(columns).filter(rules.fits[job]))
    return pl.concat(frames).fill_nan(None)


def schedule(
    requests: list[OutageRequest], board: Board, moves: pl.DataFrame, year: CaseYear, supply: Supply
) -> pl.DataFrame:
    network, calendar, parts = (
        supply.network,
        year.year.load.calendar,
        [one.part for one in requests],
    )
    unknown = np.full(len(year.year.own_names), np.nan)
    described = parts_table(network, unknown, unknown).with_columns(
        own_name=pl.Series(year.year.own_names, dtype=pl.String)
    )
    known = described.select(
        pl.all().gather(
            pl.Series(
                [part if part < described.height else None for part in parts], dtype=pl.UInt32
            )
        )
    )
    first_day = calendar.time[0].astype("datetime64[D]") + 7 * board.start
    added = {
        (name, week): mwh
        for name, week, mwh in moves["request", "start_week", "added_eens_mwh"].rows()
    }

    def if_moved(weeks: int) -> pl.Series:
        keys = zip((one.name for one in requests), board.start + 1 + weeks, strict=True)
        return pl.Series([*map(added.get, keys)], dtype=pl.Float64)

    return known.select(
        component=pl.Series([year.parts.names[part] for part in parts]),
        gen_row=pl.when(kind="unit").then("case_row"),
        start_week=board.start + 1,
        weeks=board.rules.length,
        end_week=board.start + board.rules.length,
        first_day=pl.lit(pl.Series(first_day))
        if calendar.knows_year and not calendar.year.any()
        else pl.lit(None, pl.Date),
        request=pl.Series([one.name for one in requests]),
        own_name="own_name",
        description=pl.col("description").fill_null("storage"),
        pmax_mw="pmax_mw",
        crew=pl.Series([one.crew for one in requests], dtype=pl.String),
        fixed=pl.Series([one.is_fixed for one in requests]),
        work=pl.Series([one.work for one in requests], dtype=pl.String),
        your_week=pl.Series(
            [None if one.start is None else one.start + 1 for one in requests], dtype=pl.Int64
        ),
        if_earlier_mwh=if_moved(-1),
        if_later_mwh=if_moved(1),
    )


def comparison(candidates: dict[str, Candidate]) -> pl.DataFrame:
    def row(name: str, one: Candidate) -> dict[str, object]:
        board, eens, lole = one.board, one.indices.eens, one.indices.lole
        return {
            "schedule": name,
            "eens_mwh": float(eens.value),
            "eens_error_mwh": float(eens.error),
            "lole_h": float(lole.value),
            "lole_error_h": float(lole.error),
            "worst_week_eens_mwh": float(one.weekly_eens().value.max()),
            "production_cost": board.production_cost if board.placing.cost else np.nan,
            "rules_broken": one.rules_broken(),
        }

    return pl.DataFrame([row(*one) for one in candidates.items()]).fill_nan(None)


def by_week(
    best: Candidate, own: Candidate | None, levelised: Candidate, unplanned: Candidate, mw: Floats
) -> pl.DataFrame:
    system, is_out = best.indices.convolution.system, best.board.is_out
    week, weeks = system.hours.week, len(system.planned)
    peak = system.weekly_peak
    lole, eens = best.indices.by_time(week, weeks)
    columns = {
        "week": np.arange(weeks) + 1,
        "peak_load_mw": peak,
        "outages": is_out.sum(axis=0),
        "maintenance_mw": (is_out * mw[:, None]).sum(axis=0),
        "reserve_mw": weekly_reserve(system),
        "eens_mwh": eens.value,
        "eens_error_mwh": eens.error,
        "lole_h": lole.value,
        "levelised_eens_mwh": levelised.weekly_eens().value,
        "own_eens_mwh": own.weekly_eens().value if own else np.nan * peak,
        "unplanned_eens_mwh": unplanned.weekly_eens().value,
    }
    return pl.DataFrame(columns).fill_nan(None)
