from datetime import datetime, timedelta

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal
from scipy import stats

import gridkeeper
from gridkeeper import InputError, examples
from gridkeeper.methods.radial.placement import placements
from gridkeeper.model.radial import Device
from gridkeeper.studies.common.economics.inputs import gather_economics
from gridkeeper.studies.common.radial.fmea import fmea_of
from gridkeeper.studies.common.radial.prices import damages_of
from gridkeeper.studies.feeder.api import feeder
from gridkeeper.studies.feeder.inputs import gather_feeder

from fault_search import Search, as_tables, random_network
from support import outages

STICKS = {"fuse": 0.2, "breaker": 0.1, "recloser": 0.3}
CASES = {  # disconnects, fuses, ties, and the hours to restore a transformer
    "A": (True, True, True, 200),
    "B": (False, False, False, 200),
    "C": (False, True, False, 200),
    "D": (True, False, True, 200),
    "E": (True, True, True, 10),
    "F": (True, False, False, 200),
}


def rbts(case="A", construction="line"):
    disconnects, fuses, ties, hours = CASES[case]
    tables = examples.named("rbts-bus2").input("network")
    removed = ["disconnect"] * (not disconnects) + ["fuse"] * (not fuses)
    device, repair = pl.col("head_device"), pl.col("repair_h")
    tables["sections"] = tables["sections"].with_columns(
        pl.when(~device.is_in(removed)).then(device), equipment=pl.lit(construction)
    )
    tables["equipment"] = tables["equipment"].with_columns(
        repair.replace(200, hours), switching_h=3 if construction == "cable" else 1
    )
    return {name: table for name, table in tables.items() if ties or name != "ties"}


@pytest.mark.parametrize("construction", ["line", "cable"])
@pytest.mark.parametrize("case", CASES)
def test_rbts_bus_2(real_data, case, construction):
    expected = pl.read_csv(real_data / "rbts-bus2/expected/indices.csv")
    result = gridkeeper.feeder(rbts(case, construction))
    found = {row["feeder"]: row for row in result.feeders.rows(named=True)} | {
        "system": result.summary
    }
    rows = expected.filter(case=case, construction=construction).rows(named=True)
    assert len(rows) == 5
    for row in rows:
        ours = found[row["scope"]]
        assert [
            ours["saifi"],
            ours["saidi_min"] / 60,
            ours["caidi_min"] / 60,
            ours["asai"],
        ] == pytest.approx([row["saifi"], row["saidi_h"], row["caidi_h"], row["asai"]], abs=1e-6)
        assert 1000 * ours["ens_mwh"] == pytest.approx(row["ens_kwh"], abs=1e-3)


@pytest.mark.parametrize("construction", ["line", "cable"])
def test_rbts_published_load_points(real_data, construction):
    published = pl.read_csv(real_data / "rbts-bus2/expected/published-load-points.csv")
    published = published.filter(construction=construction)
    ours = gridkeeper.feeder(rbts("A", construction)).load_points
    assert ours["load_point"].to_list() == published["load_point"].to_list()
    assert (ours["interruptions_per_year"] - published["lambda_per_year"]).abs().max() <= 0.001
    assert (ours["unavailability_h"] - published["u_h_per_year"]).abs().max() <= 0.01


def test_the_example_is_the_published_system(real_data):
    built_in, shared = (
        gridkeeper.feeder("example:rbts-bus2"),
        gridkeeper.feeder(real_data / "rbts-bus2", currency="CAD"),
    )
    for name, table in shared.tables.items():
        assert_frame_equal(built_in.tables[name], table)
    assert (shared.saifi, shared.saidi_min / 60, shared.ens_mwh) == pytest.approx(
        (0.248, 3.61, 37.746), abs=3e-3
    )


@pytest.mark.parametrize(
    ("case", "effects"),
    [("D", (211, 0, 21, 420)), ("F", (211, 21, 0, 420)), ("A", (0, 211, 21, 420))],
)
def test_whom_a_fault_on_section_4_interrupts(case, effects):
    section = gridkeeper.feeder(rbts(case)).sections.filter(section="4")
    assert section.select("^customers_.*$").row(0) == effects


@pytest.mark.parametrize("seed", range(60))
def test_a_search_fault_by_fault_gives_the_same(seed):
    network = random_network(seed, remote=seed % 3 > 0, limits=seed % 4 > 0)
    sticks, saving, minutes = STICKS if seed % 2 else {}, seed % 5 > 0, (3, 40)[seed % 7 < 3]
    result = gridkeeper.feeder(
        as_tables(network),
        failure_to_operate=sticks,
        fuse_saving=saving,
        remote_switching_min=minutes,
    )
    effects = pl.DataFrame(Search(network, sticks, saving, minutes / 60).effects())

    def assert_sums(table, key, **columns):
        sums = effects.group_by(key).agg(**{name: value.sum() for name, value in columns.items()})
        expected = (
            table.select(key).join(sums, on=key, how="left", maintain_order="left").fill_null(0)
        )
        assert_frame_equal(table.select(key, *columns), expected, rel_tol=1e-9, abs_tol=1e-9)

    rate, hours, momentary, cost = map(pl.col, ("rate", "hours", "momentary", "cost"))
    share, energy = pl.col("customers") / result.customers_served, hours * pl.col("average_mw")
    assert_sums(
        result.load_points,
        "load_point",
        interruptions_per_year=rate,
        unavailability_h=hours,
        momentary_per_year=momentary,
        ens_mwh=energy,
        interruption_cost=cost,
    )
    assert_sums(
        result.sections,
        "section",
        saifi=rate * share,
        saidi_min=60 * hours * share,
        maifi=momentary * share,
        ens_mwh=energy,
        interruption_cost=cost,
    )
    assert result.sections["saidi_min"].sum() == pytest.approx(result.saidi_min)


def chain(size, **columns):
    number = pl.int_range(size, eager=True)
    sections = pl.DataFrame({"from_node": number, "to_node": number + 1})
    return {
        "sections": sections.with_columns(**{name: pl.lit(one) for name, one in columns.items()}),
        "load_points": pl.DataFrame({"node": number + 1, "customers": 1}),
    }


@pytest.mark.thorough
def test_a_deep_feeder_has_the_indices_of_arithmetic():
    size = 20_000
    tables = chain(
        size, failures_per_year=1e-4, repair_h=5, switching_h=1, head_device="disconnect"
    )
    result = gridkeeper.feeder(tables)
    assert result.saifi == pytest.approx(2)
    assert result.saidi_min == pytest.approx(60 * 1e-4 * (size + 4 * (size + 1) / 2))
    assert result.ens_mwh is result.interruption_cost is None


def with_device(network, row):
    role = f"{row['end']}_device"

    def changed(one):
        return one | {role: "remote " * (one[role] or "").startswith("remote") + row["device"]}

    sections = [
        changed(one) if one["section"] == row["section"] else one for one in network["sections"]
    ]
    return network | {"sections": sections}


def total(network, column):
    return sum(effect[column] for effect in Search(network, STICKS).effects())


@pytest.mark.parametrize("seed", range(8))
def test_the_best_new_devices_are_those_of_trying_every_place(seed):
    network = random_network(100 + seed, size=9)
    found = gridkeeper.feeder(as_tables(network), failure_to_operate=STICKS).new_devices
    before = total(network, "cost")
    for row in found.rows(named=True):
        saving = before - total(with_device(network, row), "cost")
        assert row["saved_interruption_cost"] == pytest.approx(saving)
    for device, replaces in (
        ("disconnect", [None]),
        ("recloser", [None, "disconnect", "remote disconnect"]),
    ):
        savings = [
            before - total(with_device(network, {"device": device, "end": end, **one}), "cost")
            for one in network["sections"]
            for end in ("head", "tail")
            if one[f"{end}_device"] in replaces
        ]
        best = found.filter(device=device)["saved_interruption_cost"].max() or 0
        assert best == pytest.approx(max([0, *savings]), abs=1e-6)


@pytest.mark.parametrize("device", [Device.DISCONNECT, Device.RECLOSER])
@pytest.mark.thorough
def test_the_screening_finds_nearly_the_best_place_in_two_tries(device):
    shares = []
    for seed in range(20):
        network = as_tables(random_network(seed, size=40))
        inputs = gather_feeder(None, gather_economics(None, {"network": network}))
        fmea = fmea_of(inputs.network, inputs.network.parts, inputs.settings)
        damages = damages_of(inputs.network, None)
        few, every = (placements(fmea, damages, device, tries) for tries in (2, 1000))
        assert every.complete > few.complete
        shares.append(few.saving.cost.max() / every.saving.cost.max())
    assert np.mean(shares) > 0.95


@pytest.mark.parametrize("seed", range(4))
def test_simulated_years_have_the_analytic_mean(seed):
    tables, minutes = as_tables(random_network(seed)), (3, 40)[seed % 2]
    result = gridkeeper.feeder(
        tables,
        years=150_000,
        failure_to_operate=STICKS,
        remote_switching_min=minutes,
        fuse_saving=seed < 2,
    )
    assert (
        abs(result.simulated_saidi_min - result.saidi_min) < 3.5 * result.simulated_saidi_error_min
    )
    assert result.simulated_saidi_error_min < 0.005 * result.saidi_min


@pytest.mark.parametrize("variation", [0, 1])
def test_the_chance_of_missing_a_target_is_the_compound_poissons(variation):
    tables = chain(1, failures_per_year=2, repair_h=3, switching_h=1)
    settings = {"years": 200_000, "saidi_target_min": 500, "repair_variation": variation}
    result, faults = gridkeeper.feeder(tables, **settings), np.arange(1, 40)
    over = stats.gamma.sf(500 - 60 * faults, faults, scale=120) if variation else 180 * faults > 500
    chance = stats.poisson.pmf(faults, 2) @ over
    assert abs(result.probability_over_target - chance) < 3.5 * result.probability_over_target_error
    assert gridkeeper.feeder(tables, **settings).summary == result.summary


def test_too_long_a_simulation_is_refused():
    with pytest.raises(InputError, match="Give years=2000 or fewer"):
        gridkeeper.feeder(chain(1, failures_per_year=1e6, repair_h=1), years=10_000)


def log_of(customers_by_feeder, years=4):
    """Outages of those sizes, spread evenly from the start of 2020."""
    rows = [
        (feeder, datetime(2020, 1, 1, 9) + timedelta(days=int(day)), 90, customers, "Tree")
        for feeder, sizes in customers_by_feeder.items()
        for day, customers in zip(np.linspace(0, 365 * years, len(sizes)), sizes, strict=True)
    ]
    return outages(*rows)


def test_exact_calibration_gives_each_feeder_its_logged_saifi():
    log = log_of({"F1": [652, 652, 210, 210], "f3 ": [632] * 8, "Elsewhere": [5, 5]})
    ignored = outages(
        ("F1", datetime(2021, 5, 1), 2, 652, "Tree"),
        ("F1", datetime(2021, 6, 1), 300, 652, "Planned work"),
        ("F1", datetime(2021, 7, 1), 300, 652, "Loss of supply"),
    )
    result = gridkeeper.feeder("example:rbts-bus2", logs=[log, ignored], calibration="exact")
    assert result.feeders["saifi"].to_list() == pytest.approx(
        [1724 / 652 / 4, 0.13975, 2, 0.247082], abs=1e-6
    )
    assert result.unmatched_feeders["feeder"].to_list() == ["Elsewhere"]
    assert 'not calibrated: "F2", "F4"' in " ".join(result.warnings)


def test_calibrated_times_give_the_logged_minutes_unless_turned_off():
    log = log_of({"F1": [652, 652, 210, 210], "F3": [632] * 8})

    def table(**settings):
        return gridkeeper.feeder("example:rbts-bus2", logs=log, **settings)

    exact = table(calibration="exact").feeders.filter(pl.col("feeder").is_in(["F1", "F3"]))
    assert exact["caidi_min"].to_list() == pytest.approx([90, 90])
    pooled = table().feeders.filter(pl.col("feeder").is_in(["F1", "F3"]))
    minutes = (pooled["saidi_min"] * pooled["customers_served"]).sum()
    assert minutes == pytest.approx(90 * (1724 + 8 * 632) / 4, rel=1e-3)
    plain = gridkeeper.feeder("example:rbts-bus2").feeders["caidi_min"]
    assert table(calibrate_durations=False).feeders["caidi_min"].to_list() == pytest.approx(plain)


def test_a_log_that_names_devices_is_compared_zone_by_zone():
    log = log_of({"F1": [652, 210, 210]}).with_columns(device=pl.Series(["1", "2", "2"]))
    zones = gridkeeper.feeder("example:rbts-bus2", logs=log).zones.filter(feeder="F1")
    recorded = dict(zones.filter(pl.col("logged_saifi") > 0)["section", "logged_saifi"].rows())
    assert recorded == pytest.approx({"1": 1 / 4, "2": 420 / 652 / 4}, rel=1e-3)
    assert zones["calibrated_saifi"].sum() == pytest.approx(zones["logged_saifi"].sum())


def test_pooled_calibration_keeps_the_total_and_comes_nearer_the_truth():
    random, feeders = np.random.default_rng(3), 300
    names, truth = [f"F{number}" for number in range(feeders)], random.gamma(6, 2 / 6, feeders)
    tables = {
        "sections": pl.DataFrame(
            {"feeder": names, "from_node": "S", "to_node": names}
        ).with_columns(failures_per_year=0.5, repair_h=2, head_device=pl.lit("breaker")),
        "load_points": pl.DataFrame({"node": names, "customers": 100}),
    }
    faults = random.poisson(4 * 0.5 * truth)
    log = log_of({name: [100] * number for name, number in zip(names, faults, strict=True)})
    errors = {}
    for way in ("pooled", "exact"):
        table = gridkeeper.feeder(tables, logs=log, calibration=way).calibration.filter(faults > 0)
        assert table["calibrated_saifi"].sum() == pytest.approx(faults.sum() / 4)
        errors[way] = np.std(table["rate_factor"].to_numpy() - truth[faults > 0])
    assert errors["pooled"] < 0.75 * errors["exact"]


def test_a_log_of_other_feeders_is_refused():
    with pytest.raises(InputError, match='network\'s feeders: "F1", "F2"'):
        gridkeeper.feeder("example:rbts-bus2", logs=log_of({"X": [5, 5]}))


def test_a_price_covers_the_sectors_that_have_no_damage_costs():
    tables = rbts()
    tables["damage"] = tables["damage"].filter(pl.col("sector") != "government")
    with pytest.raises(InputError, match='no sector "government", for 6 load points'):
        gridkeeper.feeder(tables)
    priced = gridkeeper.feeder(tables, interruption_price=3000).load_points.filter(
        sector="government"
    )
    assert priced["interruption_cost"].to_numpy() == pytest.approx(
        3000 * priced["ens_mwh"].to_numpy()
    )


def test_a_table_of_sections_needs_no_folder(tmp_path, command):
    command("example", "rbts-bus2", tmp_path)
    lines = (tmp_path / "sections.csv").rename(tmp_path / "Feeder 12.csv")
    others = {key: tmp_path / f"{key}.csv" for key in ("load_points", "equipment", "ties")}
    whole = feeder("example:rbts-bus2")
    assert feeder(lines, **others).saifi == whole.saifi
