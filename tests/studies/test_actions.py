"""Each study's benefits, against that study run again with the work done."""

import polars as pl
import pytest

import gridkeeper
from gridkeeper import InputError, programme
from gridkeeper.examples import aged_network, rbts_allocation

from networks import ring, text_of

ONE_YEAR = {"discount_rate": 0, "scenarios": 0}


def tables_of(example):
    return {name.removesuffix(".csv"): table for name, table in example.files().items()}


@pytest.fixture
def ring_study(write):
    def run(rates=(0.1,) * 5, **settings):
        units = [{"gen_row": row, "forced_outage_rate": one} for row, one in enumerate(rates, 1)]
        method = {
            "model": "dc",
            "order": 5,
            "samples": 0,
            "reserve_mw": 60,
            "workers": 1,
        } | settings
        return gridkeeper.criticality(
            write(text_of(ring()), "ring.m"), units=units, load_levels=[1, 0.8], **method
        )

    return run


def test_the_ranking_has_no_say_in_an_overhauls_value(ring_study):
    exact, other = (
        ring_study(**one).actions for one in ({}, {"order": 1, "samples": 20, "reserve_mw": 0})
    )
    assert exact.height == 5
    assert other.equals(exact)


def test_a_damaged_risk_model_is_refused(ring_study, tmp_path):
    ring_study(order=1).write(tmp_path / "out")
    (tmp_path / "out" / "risk_model.npz").write_bytes(b"PK\x03\x04 cut short")
    with pytest.raises(InputError, match="damaged"):
        programme(tmp_path / "out")


def test_upgrades_together_equal_the_graph_with_them_in_place(tmp_path):
    graph = tables_of(rbts_allocation)
    graph["loads"] = graph["loads"].with_columns(load_mw=pl.Series([5, 10, 15, 20]))
    upgrades = pl.DataFrame(
        {
            "upgrade": ["a", "b", "b", "c"],
            "part": ["r1", "r2", "G2", "r7"],
            "reliability": 0.99,
            "price": 1,
        }
    )
    gridkeeper.allocate(
        graph | {"upgrades": upgrades}, budget=1, measure="supply", life_years=1
    ).write(tmp_path)

    def saved(**settings):
        return programme(tmp_path, prices={"MWh": 1}, **ONE_YEAR, **settings).benefit

    def lost(*parts):
        better = {
            key: graph[key].with_columns(
                reliability=pl.when(pl.col(key[:-1]).is_in(parts))
                .then(0.99)
                .otherwise("reliability")
            )
            for key in ("links", "sources")
        }
        return 8760 * 50 * gridkeeper.connectivity(graph | better).supply_unreliability

    assert saved(forbidden=["a", "c"]) == pytest.approx(lost("") - lost("r2", "G2"))
    assert saved() == pytest.approx(lost("") - lost("r1", "r2", "G2", "r7"))


def test_new_devices_on_different_feeders_add():
    network = tables_of(aged_network)
    before = gridkeeper.feeder(network)
    result = programme(before, forbidden="*recloser*", **ONE_YEAR)
    sections = network["sections"].with_columns(tail_device=pl.lit(None, pl.String))
    for action in result.funded["action"]:
        *_, end, _, section = action.split()
        device = pl.when(section=section).then(pl.lit("disconnect")).otherwise(f"{end}_device")
        sections = sections.with_columns(device.alias(f"{end}_device"))
    after = gridkeeper.feeder(network | {"sections": sections})
    assert result.actions_selected > 1
    assert result.by_year["annual_benefit"][0] == pytest.approx(
        before.interruption_cost - after.interruption_cost
    )
    assert result.saidi_after_min == pytest.approx(after.saidi_min)


@pytest.mark.parametrize("present", [365, 9000])
@pytest.mark.thorough
def test_inspection_gains_the_studys_own_saving(present):
    inspected = gridkeeper.inspect("example:aged-network", present_interval_days=present)
    result = programme(inspected, scenarios=0)
    assert result.net_benefit == pytest.approx(inspected.saving_per_year)
    assert (result.cost < 0) == (present == 365)


def test_replacements_wait_for_their_age():
    fleet = gridkeeper.lifetimes("example:fleet")
    result = programme(fleet, years=2, **ONE_YEAR)
    wait = dict(fleet.assets["asset", "replace_in_years"].rows())
    years = dict(result.funded["asset", "year"].rows())
    assert {asset for asset, left in wait.items() if left is not None and left < 1.4} <= {*years}
    assert all(wait[asset] <= year for asset, year in years.items())
    assert {*years.values()} == {1, 2}


def test_each_device_requires_the_one_it_was_valued_with():
    own = {"devices": "", "communication": "", "chains": "", "device_states": 1, "candidates": 4}
    perfect = {"device_reliability": 1, "communication_reliability": 1}
    placed = gridkeeper.cascade(
        "example:ieee118-facts", events=["37-39", "49-66#1", "17-18"], place=2, **own, **perfect
    )
    result = programme(placed, prices={"MWh": 1e6}, **ONE_YEAR)
    saved = placed.expected_load_lost_mw - placed.expected_load_lost_with_devices_mw
    assert result.by_year["annual_benefit"][0] == pytest.approx(1e6 * 8760 * saved)
    assert placed.actions["requires"].drop_nulls().unique().to_list() == [placed.actions["id"][0]]


def test_work_of_two_studies_on_one_feeder_overlaps():
    devices = gridkeeper.feeder("example:aged-network")
    best = devices.actions.row(0, named=True)
    own = pl.DataFrame(
        [
            {
                "action": "Trim",
                "region": "Bay",
                "cost": 1,
                "recurring": True,
                "annual_benefit": best["annual_benefit"] / best["risk_share"] / 2,
                "risk": best["risk"],
                "risk_share": 0.5,
            }
        ]
    )
    result = programme([devices, own], mandatory=best["id"], budget=best["cost"] + 1, **ONE_YEAR)
    assert result.by_year["annual_benefit"][0] == pytest.approx(
        own["annual_benefit"][0] + best["annual_benefit"] / 2
    )
    assert result.funded["region"].to_list() == ["Bay", "Bay"]


def test_assets_with_no_name_or_nearly_the_same_one_are_separate_actions(tmp_path):
    ages = {"time": [*range(30, 50), 60, 60, 60, 60], "event": [1] * 20 + [0] * 4}
    register = pl.DataFrame(ages | {"asset": [*map(str, range(20)), "TX 1", "T X1", None, None]})
    gridkeeper.lifetimes(register, replacement_cost=1, failure_cost=9).write(tmp_path)
    assert programme(tmp_path, **ONE_YEAR).actions_selected == 4


def test_the_report_names_ties_and_shows_no_reserve_limited_yearly_figure(ring_study):
    twins = ring_study(rates=(0.2, 0.2, 0.01, 0.01, 0.01), order=1, samples=40)
    page = twins._page()
    assert page.opening[0].endswith("It is tied with G2, within the sampling error.")
    assert "tied" not in ring_study(rates=(0.3, 0.01, 0.01, 0.01, 0.01))._page().opening[0]
    shown = {figure.label: figure.value for figure in page.figures}
    assert shown["EENS, MWh a year"] == f"{twins.year_eens_mwh:,.0f}" != f"{twins.eens_mwh:,.0f}"
