"""pandapower's external grids, which state no limit, must behave as very large ones do."""

import pandapower as pp
import pytest

from gridkeeper import cascade, criticality


def two_infeeds(parallel=1, **limit):
    """Grids at buses 0 and 2 feed 40 MW at bus 1."""
    net = pp.create_empty_network()
    pp.create_buses(net, 3, 110)
    for end in (0, 2):
        pp.create_ext_grid(net, end, **limit)
        pp.create_line_from_parameters(net, end, 1, 10, 0.01, 0.4, 0, 1, parallel=parallel)
    pp.create_load(net, 1, 40)
    return net


@pytest.mark.parametrize(
    "settings",
    [
        {"model": "dc", "redispatch": "capacity"},
        {"model": "ac", "redispatch": "capacity"},
        {"model": "dc", "reserve_mw": "largest"},
    ],
)
def test_losing_one_infeed_sheds_no_more_than_with_a_stated_limit(settings):
    settings = settings | {"order": 1, "samples": 0, "workers": 1, "branch_outage_rate": 0.01}
    result = criticality(two_infeeds(), **settings)
    assert result.states_failed == 0
    assert result.eens_mwh <= (0 if "redispatch" in settings else 8760 * 0.01 * 40)


def test_a_grid_picks_up_whatever_the_pickup_share():
    assert cascade(two_infeeds(), pickup_share=0.01, workers=1).worst_load_lost_mw == 0


def test_an_elements_name_stands_for_all_its_parallel_circuits():
    net = two_infeeds(parallel=2)
    lost = [
        cascade(net, outages=[names], workers=1).worst_load_lost_mw
        for names in ("0-1+2-1", "0-1+L2-1#1")
    ]
    assert lost == [40, 0]
