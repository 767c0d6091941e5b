"""Schedules of planned outages, against brute force and the IEEE RTS."""

from functools import cache
from io import StringIO
from itertools import product

import numpy as np
import polars as pl
import pytest
from supply import HOURS, adequacy_of, convolved, hourly, rows_of

import gridkeeper
from gridkeeper import InputError

from networks import chain, small_case, text_of

WEEKS, PRICE = 8, 400
SIZES, RATES, COSTS = [120, 90, 60, 45, 30], [0.1, 0.06, 0.08, 0.04, 0.05], [10, 25, 40, 60, 90]
CASE = small_case(
    {1: 0, 2: 200}, [(1, *unit) for unit in zip(SIZES, COSTS, strict=True)], [(1, 2, 999)]
)


def load_of(seed):
    random = np.random.default_rng(seed)
    return (random.uniform(130, 250, (WEEKS, 1)) * random.uniform(0.6, 1, (WEEKS, 168))).round()


def scheduled(write, requests, case=CASE, load=None, **settings):
    inputs = {
        "units": rows_of("gen_row", RATES[: len(case["gen"])]),
        "hourly_load": hourly((load_of(0) if load is None else load).ravel()),
        "requests": requests and pl.read_csv(StringIO(requests), infer_schema=False),
        "workers": 1,
    }
    return gridkeeper.schedule(write(text_of(case), "case.m"), **inputs | settings)


@cache
def week_of(seed, week, out):
    """The week's EENS and cost of generation, scaled as a part of a year is."""
    load, sizes = load_of(seed)[week], [mw * (unit not in out) for unit, mw in enumerate(SIZES)]
    beyond = np.array([convolved(sizes[:n], RATES[:n], load)[1].sum() for n in range(6)])
    return np.array([beyond[-1], -np.diff(beyond) @ COSTS]) * HOURS / (168 * WEEKS)


def weekly(seed, starts, lengths):
    spans = [range(first, first + weeks) for first, weeks in zip(starts, lengths, strict=True)]
    outs = (tuple(unit for unit, span in enumerate(spans) if week in span) for week in range(WEEKS))
    return np.array([week_of(seed, week, out) for week, out in enumerate(outs)]), spans


def apart(*spans):
    return len({week for span in spans for week in span}) == sum(map(len, spans))


def busiest(spans):
    return max(sum(week in span for span in spans) for week in range(WEEKS))


RULES = {
    "none": ("", [""] * 4, {}, lambda *_: True),
    "window": (
        ",earliest_week,latest_week",
        [",4,", ",,3", ",2,6", ",,"],
        {},
        lambda s, _: s[0][0] >= 3 and s[1][-1] < 3 and s[2][0] >= 1 and s[2][-1] < 6,
    ),
    "fixed": (",start_week,fixed", [",,", ",7,yes", ",,", ",,"], {}, lambda s, _: s[1][0] == 6),
    "one crew": (",crew", [",A", ",a", ",A", ",A"], {}, lambda s, _: apart(*s)),
    "crew of two": (",crew", [",A"] * 4, {"crews": {"A": 2}}, lambda s, _: busiest(s) <= 2),
    "two crews": (
        ",crew",
        [",A; B", ",A", ",B", ",TBD"],
        {},
        lambda s, _: apart(s[0], s[1]) and apart(s[0], s[2]),
    ),
    "pairs": (
        ",not_with",
        [",G3; G4", ",", ",", ",G2"],
        {},
        lambda s, _: apart(s[0], s[2]) and apart(s[0], s[3]) and apart(s[1], s[3]),
    ),
    "order": (
        ",after",
        [",G2", ",G4", ",", ","],
        {},
        lambda s, _: s[3][-1] < s[1][0] and s[1][-1] < s[0][0],
    ),
    "at once": ("", [""] * 4, {"max_outages_at_once": 1}, lambda s, _: busiest(s) == 1),
    "cost": ("", [""] * 4, {"objective": "cost", "interruption_price": PRICE}, lambda *_: True),
}
LENGTHS = [2, 2, 3, 1]


def every_schedule(seed):
    for starts in product(*(range(WEEKS - weeks + 1) for weeks in LENGTHS)):
        yield weekly(seed, starts, LENGTHS)


def requests_with(headers="", cells=("",) * 4):
    rows = (f"G{n + 1},{weeks}{cells[n]}\n" for n, weeks in enumerate(LENGTHS))
    return f"component,weeks{headers}\n" + "".join(rows)


@pytest.mark.parametrize("seed", [0, 3, 4])
@pytest.mark.parametrize("rule", RULES)
def test_small_cases_equal_brute_force(write, rule, seed):
    headers, cells, settings, keeps = RULES[rule]
    weights = [1, 1 / PRICE if rule == "cost" else 0]
    best = min(
        weeks.sum(axis=0) @ weights for weeks, spans in every_schedule(seed) if keeps(spans, weeks)
    )
    result = scheduled(write, requests_with(headers, cells), load=load_of(seed), **settings)
    weeks, spans = weekly(seed, result.schedule["start_week"] - 1, LENGTHS)
    assert keeps(spans, weeks)
    assert weeks.sum(axis=0) @ weights == pytest.approx(best)
    assert result.by_week["eens_mwh"].to_numpy() == pytest.approx(weeks[:, 0])
    if rule == "cost":
        assert result.production_cost == pytest.approx(weeks[:, 1].sum())
    else:
        assert (result.is_optimal, result.eens_bound_mwh) == (True, pytest.approx(best))


def riskiest_with_an_outage(weeks, spans):
    return max(weeks[week, 0] for span in spans for week in span)


def test_the_cap_on_a_weeks_risk(write):
    every = [(riskiest_with_an_outage(*one), one[0][:, 0].sum()) for one in every_schedule(0)]
    lowest, eens = min(every)
    assert eens > 1.01 * min(total for _, total in every)
    result = scheduled(write, requests_with(), max_week_eens_mwh=lowest + 0.01)
    assert result.eens_mwh == pytest.approx(eens)
    with pytest.raises(InputError, match="cap of") as refused:
        scheduled(write, requests_with(), max_week_eens_mwh=lowest - 0.01)
    assert refused.value.problems[0].setting == "max_week_eens_mwh"
    with pytest.raises(InputError, match=r'Even alone.*"G1"'):
        scheduled(write, requests_with(), max_week_eens_mwh=1)


def test_the_search_alone_finds_the_optimum_and_a_true_bound(write, monkeypatch):
    monkeypatch.setattr("gridkeeper.methods.scheduling.search._PROOF_JOBS", 0)
    headers, cells, _, keeps = RULES["one crew"]
    best = min(weeks[:, 0].sum() for weeks, spans in every_schedule(0) if keeps(spans, weeks))
    result = scheduled(write, requests_with(headers, cells), search_steps=300)
    assert result.eens_mwh == pytest.approx(best)
    assert not result.is_optimal
    assert result.unplanned_eens_mwh < result.eens_bound_mwh < best


def test_only_the_rules_that_conflict_are_named(write):
    requests = requests_with(",latest_week,after,crew", [",3,G2,A", ",,,B", ",6,,A", ",,G3,B"])
    with pytest.raises(InputError) as refused:
        scheduled(write, requests)
    assert str(refused.value).split("\n  - ")[1:] == [
        "G1, of 2 weeks, must lie within weeks 1 to 3",
        "G1, of 2 weeks, must start after G2 has ended",
    ]


def test_your_own_schedule_levelised_reserve_and_each_move(write):
    result = scheduled(write, requests_with(",start_week,crew", [",1,A", ",2,A", ",5,", ",8,"]))
    assert result.own_eens_mwh == pytest.approx(weekly(0, [0, 1, 4, 7], LENGTHS)[0][:, 0].sum())
    assert result.comparison.filter(schedule="Your own")["rules_broken"][0] == 1
    assert 'crew "A"' in next(
        one for one in result.warnings if one.code == "own_schedule_breaks_rules"
    )

    reserve, starts = sum(SIZES) - load_of(0).max(axis=1), []
    for unit, weeks in enumerate(LENGTHS):
        free = [at for at in range(WEEKS - weeks + 1) if unit != 1 or abs(at - starts[0]) >= 2]
        starts.append(max(free, key=lambda at, weeks=weeks: reserve[at : at + weeks].min()))
        reserve[starts[-1] : starts[-1] + weeks] -= SIZES[unit]
    assert result.levelised_eens_mwh == pytest.approx(weekly(0, starts, LENGTHS)[0][:, 0].sum())

    first, *others = result.schedule["start_week"] - 1
    moved = [weekly(0, [at, *others], LENGTHS)[0][:, 0].sum() - result.eens_mwh for at in range(7)]
    moves = result.moves.filter(request="G1")
    assert moves["added_eens_mwh"].to_list() == pytest.approx(moved, abs=1e-5)
    assert moves["keeps_rules"].to_list() == [abs(at - others[0]) >= 2 for at in range(7)]
    assert moves["keeps_rules"][first]


def test_parallel_lines_are_kept_apart_with_no_rule(write):
    load = np.full((WEEKS, 168), 140.0)
    load[[2, 5]] = [[90], [100]]
    result = scheduled(
        write, "component,weeks\nL10-20#1,1\nL10-20#2,1\n", chain(), load, precision=0.1
    )
    assert sorted(result.schedule["start_week"]) == [3, 6]
    assert result.schedule["gen_row"].to_list() == [None, None]


@pytest.mark.parametrize(
    ("units", "circuits"),
    [([(1, 300, 10), (2, 110, 20)], 2), ([(1, 300, 10)], 3)],
    ids=["a local unit hides the risk", "any one of three is enough"],
)
def test_circuits_that_are_risky_only_together_are_not_all_out_at_once(write, units, circuits):
    case = small_case({1: 0, 2: 100}, units, [(1, 2, 110)] * circuits)
    load = np.full((WEEKS, 168), 100.0)
    load[3] = 60
    requests = "component,weeks\n" + "".join(f"L1-2#{n + 1},1\n" for n in range(circuits))
    result = scheduled(write, requests, case, load, precision=0.1)
    assert result.schedule["start_week"].n_unique() > 1
    assert result.eens_mwh == pytest.approx(result.unplanned_eens_mwh, rel=0.1)
    assert result.moves["added_eens_mwh"].min() >= 0
    assert "search_misjudged" not in {one.code for one in result.warnings}


def test_a_programmes_work_is_placed_and_adequacy_takes_the_schedule(write, tmp_path):
    projects = pl.DataFrame(
        {
            "asset": ["G2", "G5", "Depot"],
            "action": "Refit",
            "cost": 1,
            "annual_benefit": 9,
            "life_years": 5,
        }
    )
    gridkeeper.programme(projects, scenarios=0).write(tmp_path / "programme")
    units = [
        {"gen_row": 1 + n, "forced_outage_rate": RATES[n], "maintenance_weeks": weeks}
        for n, weeks in enumerate([2, 1.1, 0, 0, 0])
    ]
    result = scheduled(write, None, units=units, programme=tmp_path / "programme", work_weeks=3)
    assert result.schedule["gen_row", "weeks", "work"].rows() == [
        (1, 2, None),
        (2, 3, "Refit"),
        (5, 3, "Refit"),
    ]
    assert {"work_not_placed", "rounded_to_weeks"} <= {one.code for one in result.warnings}
    table = result.write(tmp_path / "out").parent / "tables" / "schedule.csv"
    again = adequacy_of(
        CASE, write, load_of(0).ravel(), units=units, planned_outages=table, network="none"
    )
    assert again.eens_mwh == pytest.approx(result.eens_mwh)


@pytest.mark.thorough
def test_the_rts_is_scheduled_within_1950_mwh():
    result, files = gridkeeper.schedule("example:rts"), gridkeeper.examples.named("rts").files()
    units = files["units.csv"].join(result.schedule, on="gen_row")
    rates, load = units["mttr_h"] / (units["mttr_h"] + units["mttf_h"]), files["hourly_load.csv"]
    eens = 0
    for week, levels in enumerate(load["load_level"].to_numpy().reshape(52, -1), 1):
        is_out = (units["start_week"] <= week) & (
            week < units["start_week"] + units["maintenance_weeks"]
        )
        eens += convolved(units["pmax_mw"] * ~is_out, rates, 2850 * levels)[1].sum()
    assert (units["start_week"] + units["weeks"]).max() <= 53
    assert result.eens_mwh == pytest.approx(eens)
    assert eens <= 1950


def test_with_nothing_to_place_it_says_how_to_ask(write):
    with pytest.raises(InputError, match="maintenance_weeks"):
        scheduled(write, None)
