"""What must hold of any programme across the studies, on seeded random inputs."""

import numpy as np
import polars as pl
import pytest

import gridkeeper
from gridkeeper.methods.programme.joint_risk import SolvedStates, TwoStudies

from money.inputs import PRICE, figures, funded, inspected, joined, line, register, with_load
from networks import small_case, text_of


def random_network(seed, names):
    random, lines = np.random.default_rng(seed), []
    for name in names:
        km, kw, rate = random.uniform([2, 50, 0.1], [9, 900, 0.6])
        lines.append(line(name, km, 3, kw, int(random.integers(20, 400)), rate))
    return with_load(joined(*lines), f"{names[0]}n1", random.uniform(500, 2000), 300)


def studies_of(seed, names="FG", order=lambda table: table):
    network = {name: order(table) for name, table in random_network(seed, names).items()}
    ages = np.random.default_rng(seed).uniform(15, 60, 3)
    sections = {f"A{number}": f"{names[0]}{number}" for number in range(2)}
    assets = order(register(ages).with_columns(pl.col("asset").replace(sections)))
    return [
        gridkeeper.feeder(network, interruption_price=PRICE, new_recloser={"cost": 5000}),
        inspected(network),
        gridkeeper.lifetimes(assets, replacement_cost=4e4, failure_cost=25e4),
    ]


@pytest.mark.parametrize("seed", range(1, 8))
def test_more_studies_never_make_it_worse_and_names_and_order_change_nothing(seed):
    devices, visits, fleet = studies = studies_of(seed)
    one, two, three = (funded(studies[:number]) for number in (1, 2, 3))
    assert 0 < one.net_benefit < two.net_benefit < three.net_benefit
    assert one.saidi_before_min > one.saidi_after_min > two.saidi_after_min > 0

    repairs = 7000 * devices.sections["failures_per_year"].sum()
    assert two.by_year["annual_benefit"][0] < devices.interruption_cost + repairs
    for result in (devices, visits):
        assert result.actions["risk_share"].is_between(0, 1, "none").all()
    assert (funded(fleet).choices["net_benefit"] < 25e4 - 4e4).all()

    shuffled = studies_of(seed, ["Quay", "Abbey"], lambda table: table.reverse())
    again = funded(shuffled[::-1])
    assert (*figures(again), again.saidi_after_min) == pytest.approx(
        (*figures(three), three.saidi_after_min)
    )


def on_parallel_lines(write, bus, load_mw):
    """Two studies of one case: of overhauling its lines, and of rebuilding the second."""
    case = small_case({1: 0, bus: load_mw}, [(1, 200, 0)], [(1, bus, 500)] * 2)
    case = write(text_of(case), f"{bus}.m")
    lines = pl.DataFrame(
        {"from_bus": 1, "to_bus": bus, "circuit": [1, 2], "forced_outage_rate": 0.01}
    )
    plain = {"unit_outage_rate": 0, "load_levels": [1], "model": "dc", "reserve_mw": 0}
    overhauls = gridkeeper.criticality(
        case, branches=lines, interruption_price=PRICE, workers=1, **plain
    )
    second = overhauls.actions["asset"][1]
    upgrades = pl.DataFrame({"upgrade": ["New"], "part": second, "reliability": 0.999, "price": 1})
    rebuilt = gridkeeper.allocate(
        case, branches=lines, upgrades=upgrades, budget=1, measure="supply"
    )
    return overhauls, rebuilt


def test_work_of_two_studies_on_parallel_lines_removes_their_joint_risk(write):
    studies = [*on_parallel_lines(write, 2, 100), *on_parallel_lines(write, 3, 30)]
    first, second = zip(*(one.actions["id"] for one in studies[::2]), strict=True)
    both = funded(studies, prices={"MWh": PRICE}, mandatory=first, forbidden=second)
    assert both.by_year["annual_benefit"][0] == pytest.approx(
        8760 * (0.01**2 - 0.007 * 0.001) * 130 * PRICE, rel=1e-4
    )


@pytest.mark.parametrize(("prices", "twice"), [((10, 10), 4), ((10, 3), 1.2), ((2, 10), 0.8)])
def test_what_two_studies_save_twice_is_counted_at_the_lower_price(prices, twice):
    """Both lines must fail. One study halves the risk, and the other takes four fifths."""
    states, share = SolvedStates(np.array([[0, 1]]), np.array([0.2])), np.array([0.5, 0.8])
    parts = np.arange(2)
    model = TwoStudies(states, np.full(2, 0.01), parts, share, share * prices, parts == 0)
    assert model.left(parts < 0) - model.left(parts >= 0) == pytest.approx(share @ prices - twice)
