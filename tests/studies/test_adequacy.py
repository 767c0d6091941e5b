"""A year's lost load, against published values, enumeration and plain simulation."""

from functools import cache

import numpy as np
import polars as pl
import pytest
from supply import (
    HOURS,
    adequacy_of,
    convolved,
    enumerated,
    histories,
    hour_of,
    is_within,
    rows_of,
    two_states,
)

import gridkeeper
from gridkeeper import InputError
from gridkeeper.readers.cases.tables import record

from networks import chain, ring, small_case, text_of
from support import differing, first_always

DAY = np.tile([150, 190, 230, 190], 6)


def rts(**settings):
    return gridkeeper.adequacy("example:rts", **{"workers": 1, "simulated_years": 0} | settings)


@pytest.fixture(scope="module")
def rts_alone():
    return rts(network="none", simulated_years=2000)


def test_the_rts_with_no_network_is_exact(rts_alone):
    assert (rts_alone.eens_mwh, rts_alone.lole_h) == pytest.approx((1176.30, 9.39418), rel=3e-6)
    assert (rts_alone.eens_error_mwh, rts_alone.lole_error_h) == (0, 0)
    assert rts_alone.network_eens_mwh is None
    for name in ("by_bus", "by_month", "by_hour", "by_week", "by_year"):
        assert rts_alone.tables[name]["eens_mwh"].sum() == pytest.approx(1176.30, rel=3e-6)
    assert rts_alone.by_bus.filter(bus=18)["eens_mwh"][0] == pytest.approx(
        1176.3 * 333 / 2850, 1e-5
    )


def test_one_overhaul_is_worth_three_million_a_year(rts_alone):
    unit = rts_alone.components.filter(component="G23").row(0, named=True)
    assert 0.3 * unit["eens_mwh"] == pytest.approx(1176.30 - 893.77, abs=0.01)
    assert 0.3 * unit["lost_load_value"] == pytest.approx(0.59e6, abs=0.005e6)
    assert 0.3 * unit["fuel_value"] == pytest.approx(2.4e6, abs=0.05e6)
    benefit = rts_alone.actions.filter(asset="G23")["annual_benefit"][0]
    assert benefit == pytest.approx(0.3 * (unit["lost_load_value"] + unit["fuel_value"]))


def test_simulated_years_have_the_convolutions_mean(rts_alone):
    mean, error = rts_alone.spread["unserved_mwh", "short_h"][:2].to_numpy()
    assert is_within(mean, error, np.array([1176.3, 9.394]))
    assert rts_alone.spread["unserved_mwh"][2:].is_sorted()


def test_the_firm_capacity_brings_the_lole_to_the_target(rts_alone):
    files = gridkeeper.examples.named("rts").files()
    units, load = files["units.csv"], 2850 * files["hourly_load.csv"]["load_level"].to_numpy()
    rates = units["mttr_h"] / (units["mttr_h"] + units["mttf_h"])
    lole = [
        convolved(units["pmax_mw"], rates, load - rts_alone.firm_capacity_mw + mw)[0].sum()
        for mw in (-0.01, 0.01)
    ]
    assert lole[0] <= 2.4 < lole[1]


@pytest.mark.parametrize(
    ("scale", "eens", "lole"),
    first_always(1, [(1, (1298.9, 1.2), (10.48, 0.03)), (0.7, (1841.5, 5), (14.80, 0.07))]),
)
def test_the_rts_with_its_network(scale, eens, lole):
    result = rts(rating_scale=scale)
    assert is_within(result.eens_mwh, result.eens_error_mwh, *eens, errors=3)
    assert is_within(result.lole_h, result.lole_error_h, *lole, errors=3)
    assert result.eens_error_mwh < 0.01 * result.eens_mwh
    assert result.network_eens_mwh == pytest.approx(result.eens_mwh - 1176.30, abs=0.01)
    assert result.limits["branch"][0] == "L7-8"


def small(write, case, unit_rates, branch_rates, load=DAY, more=None, **settings):
    tables = {
        "units": rows_of("gen_row", unit_rates, **more or {}),
        "branches": rows_of("branch_row", branch_rates, **more or {}),
    }
    return adequacy_of(case, write, load, **tables | settings)


def test_a_system_of_few_states_equals_enumeration(write):
    rates = [0.1, 0, 0.2, 0, 0.05, 0, 0.02, 0, 0.03]
    result = small(write, ring(), rates[:5], rates[5:])
    truth = enumerated(hour_of(ring()), DAY, two_states(rates))
    assert [result.lole_h, result.eens_mwh, result.production_cost] == pytest.approx(truth)
    assert (result.samples, result.eens_error_mwh, result.lolf_per_year) == (0, 0, None)


RING_RATES = [0.1, 0.1, 0.08, 0.05, 0, 0.004, 0.002, 0.003, 0]


@cache
def ring_truth(never_failing=None):
    rates = [rate * (part != never_failing) for part, rate in enumerate(RING_RATES)]
    return enumerated(RING_HOUR, DAY, two_states(rates))


RING_HOUR = hour_of(ring())


def test_a_sampled_system_is_within_its_errors_of_enumeration(write):
    result = small(write, ring(), RING_RATES[:5], RING_RATES[5:])
    found = np.array([result.lole_h, result.eens_mwh, result.production_cost])
    errors = [result.lole_error_h, result.eens_error_mwh, result.production_cost_error]
    assert result.samples
    assert is_within(found, errors, ring_truth())
    for name, part in {"G1": 0, "G3": 2, "G4": 3, "L1-2": 5, "L3-4": 7}.items():
        _, mwh, fuel = ring_truth() - ring_truth(part)
        own = result.components.filter(component=name).row(0, named=True)
        assert is_within(own["eens_mwh"], own["eens_error_mwh"], mwh), name
        assert is_within(own["fuel_value"], own["fuel_value_error"], fuel), name
        assert own["eens_error_mwh"] < 0.15 * mwh


@pytest.mark.thorough
@pytest.mark.exhaustive
def test_errors_cover_the_truth_as_often_as_they_claim(write):
    free = ring() | {"gencost": ring()["gencost"] * [1, 1, 1, 1, 0, 0]}
    runs = [small(write, free, RING_RATES[:5], RING_RATES[5:], seed=seed) for seed in range(40)]
    scores = np.array(
        [
            (np.array([one.lole_h, one.eens_mwh]) - ring_truth()[:2])
            / [one.lole_error_h, one.eens_error_mwh]
            for one in runs
        ]
    )
    assert np.sqrt((scores**2).mean(axis=0)) == pytest.approx([1, 1], abs=0.3)
    assert (np.abs(scores) < 2).mean() > 0.87


@pytest.mark.parametrize("seed", range(8))
def test_random_networks_with_phase_shifters_equal_enumeration(write, seed):
    random = np.random.default_rng(seed)
    links = [(bus, random.integers(1, bus)) for bus in range(2, 7)] + [(1, 6), (2, 5), (3, 6)]
    case = small_case(
        {bus: random.choice([0, 30, 70]) + 10 * (bus == 6) for bus in range(1, 7)},
        [(random.integers(1, 7), random.uniform(40, 160), random.uniform(5, 60)) for _ in range(4)],
        [(*ends, random.uniform(40, 110)) for ends in links],
    )
    case["branch"][:, 3], case["branch"][5, 9] = random.uniform(0.05, 0.3, 8), 0.5
    rates = np.zeros(12)
    rates[[0, *random.choice(range(4, 12), 3, replace=False)]] = random.uniform(0.05, 0.3, 4)
    load = case["bus"][:, 2].sum() * np.tile([0.6, 1.3], 12)
    result = small(write, case, rates[:4], rates[4:], load)
    truth = enumerated(hour_of(case), load, two_states(rates))
    assert [result.lole_h, result.eens_mwh, result.production_cost] == pytest.approx(truth, 1e-5)


def test_derated_states_common_modes_and_planned_outages(write):
    units = [{"gen_row": 1, "forced_outage_rate": 0.1, "derated_rate": 0.2, "derated_mw": 30}]
    tower = pl.DataFrame({"components": ["L10-20#1; L20-10#2"], "forced_outage_rate": [0.01]})
    load, hour = np.tile([100, 140], 12), hour_of(chain())
    first = [(1, 0.7), (0.3, 0.2), (0, 0.1)]

    def truth(second):
        by_tower = (
            chance
            * enumerated(
                hour, load, [first, [(second, 1)], *two_states([0]), *[[(left, 1)]] * 2, [(1, 1)]]
            )
            for left, chance in ((1, 0.99), (0, 0.01))
        )
        return sum(by_tower)[1]

    result = adequacy_of(chain(), write, load, units=units, common_modes=tower)
    assert result.eens_mwh == pytest.approx(truth(1))
    out = pl.DataFrame({"component": ["G2"], "start_week": [2], "weeks": [1]})
    result = adequacy_of(
        chain(), write, np.tile(load, 21), units=units, common_modes=tower, planned_outages=out
    )
    weekly, error = result.by_week["eens_mwh", "eens_error_mwh"].to_numpy().T
    assert is_within(weekly, error + 0.01 * weekly, np.array([truth(1), truth(0), truth(1)]) / 3)


def test_where_load_is_lost_and_which_limit_binds(write):
    case = small_case({1: 50, 2: 100, 3: 25}, [(1, 300, 10)], [(1, 2, 100), (2, 3, 100)])
    prices = [{"bus": 3, "interruption_price": 6000}]
    result = adequacy_of(case, write, [175] * 6 + [70] * 18, buses=prices)
    assert dict(result.by_bus["bus", "eens_mwh"].rows()) == pytest.approx(
        {1: 0, 2: 20 * 2190, 3: 5 * 2190}
    )
    assert result.lost_load_cost == pytest.approx(2190 * (20 * 1000 + 5 * 6000))
    assert result.limits["branch"].to_list() == ["L1-2"]
    limit = result.limits["binding_h", "eens_mwh", "saved_mwh_per_mw"].row(0)
    assert limit == pytest.approx((2190, 25 * 2190, 2190), 1e-4)
    assert (result.lolf_per_year, result.duration_h) == pytest.approx((365, 6))
    assert result.by_hour["eens_mwh"].to_list() == pytest.approx([25 * 365] * 6 + [0] * 18)
    assert result.firm_capacity_mw == pytest.approx(25, abs=1e-3)


def test_a_dc_line_and_embedded_generation_supply_an_island(write):
    line = record("dcline", F_BUS=2, T_BUS=1, BR_STATUS=1, PMIN=-40, PMAX=5, LOSS1=0.1)
    case = small_case(
        {1: 0, 2: 100, 3: -15}, [(1, 300, 10), (2, 20, 50)], [(2, 3, 100)], dcline=np.array([line])
    )
    result = adequacy_of(case, write, [100] * 24)
    assert result.eens_mwh == pytest.approx(HOURS * (100 - 36 - 20 - 15))
    assert result.production_cost == pytest.approx(HOURS * (40 * 10 + 20 * 50))
    assert result.limits["branch"].to_list() == ["DC line from 1 to 2"]


def test_embedded_generation_trips_in_an_island_with_no_unit(write):
    case = small_case({1: 0, 2: 50, 3: -25}, [(1, 100, 10)], [(1, 2, 99), (2, 3, 99)])
    result = small(write, case, [0.1], [0.2, 0], [50] * 24)
    assert result.eens_mwh == pytest.approx(HOURS * (1 - 0.9 * 0.8) * 50)


def test_a_flat_load_is_short_as_often_as_its_unit_fails(write):
    units = [{"gen_row": 1, "mttf_h": 950, "mttr_h": 50}]
    result = adequacy_of(one_bus(100), write, [95] * HOURS, units=units)
    assert is_within(result.lolf_per_year, result.lolf_error_per_year, HOURS / 1000, 0.1)
    assert result.lolf_error_per_year < 1
    assert "worst month" not in str(result._page().findings)


def one_bus(*sizes):
    return small_case({1: 0, 2: 200}, [(1, mw, 10) for mw in sizes], [(1, 2, 1000)])


def simulated(sizes, rates, load, stores, limit=np.inf, runs=3000):
    """MWh, hours and beginnings of shortfall in each run, with the units behind a line."""
    stored = np.tile([float(energy) for _, energy, _ in stores], (runs, 1))
    sums, was_short = np.zeros((3, runs)), np.zeros(runs, bool)
    for mw, is_up in zip(load, histories(rates, 10, len(load), runs, seed=7), strict=True):
        short = mw - np.minimum(is_up @ sizes, limit)
        for at, (power, _, _) in enumerate(stores):
            given = np.clip(short, 0, np.minimum(power, stored[:, at]))
            short, stored[:, at] = short - given, stored[:, at] - given
        for at, (power, energy, efficiency) in reversed([*enumerate(stores)]):
            taken = np.clip(-short, 0, np.minimum(power, (energy - stored[:, at]) / efficiency))
            short, stored[:, at] = short + taken, stored[:, at] + efficiency * taken
        is_short = short > 1e-6
        sums += [short * is_short, is_short, is_short & ~was_short]
        was_short = is_short
    return sums * HOURS / len(load)


@pytest.mark.parametrize(
    ("stores", "limit", "rate"),
    first_always(
        4,
        [
            ([], 1000, 0.1),
            ([(30, 90, 0.8)], 1000, 0.1),
            ([(25, 200, 0.7), (30, 40, 0.9)], 1000, 0.1),
            ([(25, 200, 0.7), (30, 40, 0.9)], 185, 0),
            ([(30, 90, 0.8)], 215, 0.1),
        ],
    ),
)
def test_storage_and_frequency_equal_a_plain_simulation(write, stores, limit, rate):
    sizes, load = np.array([120, 90, 60, 45]), np.tile(np.repeat([150, 190, 230, 170], 6), 7)
    case = small_case({1: 0, 2: 200}, [(1, mw, 0) for mw in sizes], [(1, 2, limit)])
    table = pl.DataFrame(stores, ["discharge_mw", "energy_mwh", "efficiency"], orient="row")
    result = adequacy_of(
        case,
        write,
        load,
        units=rows_of("gen_row", [rate] * 4, mttr_h=10),
        storage=table.with_columns(bus=2) if stores else None,
        network="dc" if limit < 1000 else "none",
        precision=0.05,
    )
    runs = simulated(sizes, [rate] * 4, load, stores, limit)
    found = np.array([result.eens_mwh, result.lole_h, result.lolf_per_year])
    errors = [result.eens_error_mwh, result.lole_error_h, result.lolf_error_per_year]
    assert found.min() > 0
    assert is_within(found, errors, runs.mean(axis=1), runs.std(axis=1) / np.sqrt(runs.shape[1]))


@pytest.mark.thorough
def test_simulated_years_with_storage_agree_with_the_traced_samples(write):
    store = {"bus": [2], "discharge_mw": [30], "duration_h": [3], "efficiency": [0.8]}
    result = adequacy_of(
        one_bus(120, 90, 60, 45),
        write,
        np.tile(np.repeat([150, 190, 230, 170], 6), 365),
        units=rows_of("gen_row", [0.05] * 4, mttr_h=10, derated_rate=0.1, derated_mw=20),
        storage=pl.DataFrame(store | {"forced_outage_rate": [0.3], "mttr_h": [40]}),
        common_modes=pl.DataFrame({"components": ["G1, G4"], "FOR": [0.01], "mttr_h": [5]}),
        network="none",
        simulated_years=60,
    )
    mean, error = result.spread["unserved_mwh", "short_h"][:2].to_numpy()
    assert is_within(
        mean,
        error,
        np.array([result.eens_mwh, result.lole_h]),
        [result.eens_error_mwh, result.lole_error_h],
    )


def test_wind_that_can_fail_and_two_weather_years(write):
    random = np.random.default_rng(0)
    load, wind = random.uniform(120, 200, 2 * HOURS), random.uniform(0, 80, 2 * HOURS)
    load[HOURS:] += 20
    result = adequacy_of(
        one_bus(120, 90, 80),
        write,
        load,
        units=rows_of("gen_row", [0.05, 0.1, 0.2]),
        availability=pl.DataFrame({"hour": range(len(wind)), "G3": wind}),
        network="none",
    )
    up, down = (convolved([120, 90], [0.05, 0.1], load - mw)[1] for mw in (wind, 0))
    truth = (0.8 * up + 0.2 * down).reshape(2, -1).sum(axis=1)
    assert is_within(result.eens_mwh, result.eens_error_mwh, truth.mean())
    assert is_within(*result.by_year["eens_mwh", "eens_error_mwh"].to_numpy().T, truth)
    turbine = result.components.filter(component="G3")
    assert is_within(*turbine["eens_mwh", "eens_error_mwh"].row(0), 0.2 * (down - up).sum() / 2)


@pytest.fixture
def gmlc(real_data):
    folder = real_data / "rts-gmlc"
    return {
        "case": real_data / "cases" / "case_RTS_GMLC.m",
        "units": folder / "gen.csv",
        "hourly_load": folder / "DAY_AHEAD_regional_Load.csv",
        "availability": [
            folder / f"DAY_AHEAD_{kind}.csv" for kind in ("wind", "pv", "rtpv", "hydro")
        ],
        "simulated_years": 0,
        "workers": 1,
    }


@pytest.mark.thorough
def test_rts_gmlc_with_no_network_or_storage_equals_a_convolution(gmlc):
    units = pl.read_csv(gmlc["units"], infer_schema_length=None)
    output = pl.concat(
        [pl.read_csv(one, infer_schema_length=None)[:, 4:] for one in gmlc["availability"]],
        how="horizontal",
    )
    load = pl.read_csv(gmlc["hourly_load"])[:, 4:].sum_horizontal() - output.sum_horizontal()
    thermal = units.filter(pl.col("Unit Type").is_in(["CT", "STEAM", "CC", "NUCLEAR"]))
    lole, eens = (
        one.sum() for one in convolved(thermal["PMax MW"], thermal["FOR"], load.to_numpy())
    )

    is_hydro = pl.col("GEN UID").str.contains("HYDRO")
    never = units.with_columns(
        pl.when(is_hydro).then(None).otherwise(pl.col("FOR", "MTTF Hr")).name.keep()
    )
    exact = gridkeeper.adequacy(**gmlc | {"units": never}, network="none")
    assert (exact.lole_h, exact.eens_mwh) == pytest.approx((lole, eens))
    as_published = gridkeeper.adequacy(**gmlc, network="none")
    assert 1.02 * eens < as_published.eens_mwh < 1.15 * eens  # 1% of 1,000 MW of hydro is out


@pytest.mark.thorough
def test_rts_gmlc_runs_as_published(gmlc):
    folder = gmlc["units"].parent
    result = gridkeeper.adequacy(
        **gmlc, branches=folder / "branch.csv", storage=folder / "storage.csv"
    )
    assert result.peak_load_mw == pytest.approx(8191.8, abs=0.1)
    assert "In all: 1 store, 50 MW and 150 MWh." in str(result.summary["inputs"])
    # Buses 207 and 307 each hang on one line, and have two 55 MW units.
    load = pl.read_csv(gmlc["hourly_load"])["2"].to_numpy() * 125 / 2850
    cut_off = 3 / 8763 * convolved([55, 55], [0.031] * 2, load)[1].sum()
    assert {*result.by_bus["bus"][:2]} == {207, 307}
    assert result.components.filter(own_name="B11")["eens_mwh"][0] == pytest.approx(cut_off, 0.15)


@pytest.mark.thorough
def test_workers_and_a_resumed_run_change_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr("gridkeeper.studies.common.supply.sampling._WORTH_A_WORKER_S", 1e-3)
    rts(workers=2, checkpoints=tmp_path / "kept")
    heard = []
    rts(checkpoints=tmp_path / "kept", progress=heard.append).write(tmp_path / "resumed")
    rts().write(tmp_path / "plain")
    assert any("Resuming" in (one.message or "") for one in heard)
    assert differing(tmp_path / "plain", tmp_path / "resumed") == []


def test_sampling_that_stops_short_says_so(write):
    result = small(write, ring(), RING_RATES[:5], RING_RATES[5:], precision=0.0001, max_samples=1)
    assert "imprecise" in {one.code for one in result.warnings}


def test_what_is_refused(write):
    with pytest.raises(InputError, match="needs each hour's load"):
        gridkeeper.adequacy(write(text_of(ring()), "ring.m"))
    store = pl.DataFrame({"bus": [2], "discharge_mw": [30], "energy_mwh": [60]})
    with pytest.raises(InputError, match='needs the repair time of "G1"'):
        adequacy_of(ring(), write, DAY, units=rows_of("gen_row", [0.1]), storage=store)
