"""Work that is forced into a plan or out of it, and tasks that last several years."""

from itertools import product

import numpy as np
import polars as pl
import pytest

import gridkeeper

from support import outages, steady_rows

LOG = outages(*steady_rows(9))
TASK = {"name": "Trim", "causes": "vegetation", "effectiveness": 0.5, "cost_per_km": 60}


def planned(seed=0, tasks=(TASK,), **settings):
    km = np.random.default_rng(seed).uniform(2, 40, 9)
    feeders = pl.DataFrame({"feeder": [f"F{n:02}" for n in range(9)], "length_km": km})
    return gridkeeper.plan(LOG, feeders, tasks=tasks, forecast="history", **settings)


@pytest.mark.parametrize(
    ("seed", "objective"), [(0, "benefit"), (1, "net_benefit"), (2, "benefit")]
)
def test_the_rest_is_the_best_by_brute_force(seed, objective):
    free = planned(seed).tasks
    best, worst = free["feeder"][0], free["feeder"][-1]
    budget = free["cost"][-1] + free["cost"].sum() / 4
    forced = {"mandatory": f"{worst}: trim", "forbidden": best}
    result = planned(seed, budget=budget, objective=objective, **forced)

    worth = (free["benefit"] - free["cost"] * (objective == "net_benefit")).to_numpy()
    plans = np.array([(0, *some, 1) for some in product((0, 1), repeat=7)])
    plans = plans[plans @ free["cost"].to_numpy() <= budget]
    assert (
        result.tasks["selected"].to_list() == plans[np.argmax(plans @ worth)].astype(bool).tolist()
    )
    assert (result.budgets["cost"] >= free["cost"][-1]).all()


def test_with_no_budget_only_the_forced_work_moves():
    free = planned()
    best, worst = free.tasks["feeder"][0], free.tasks["feeder"][-1]
    assert free.tasks["selected"][[0, -1]].to_list() == [True, False]
    result = planned(mandatory=worst, forbidden=best)
    assert result.tasks["selected"].to_list() == [False, *free.tasks["selected"][1:-1], True]
    assert result.track_record.equals(free.track_record)
    assert "You forced 1 task in and 1 task out" in " ".join(result._page().opening)


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ({"mandatory": "F01: Trin"}, 'Did you mean "F01: Trim"'),
        ({"mandatory": "F0*", "forbidden": "F02"}, '"F02: Trim" would be both'),
        ({"mandatory": "Trim", "budget": 10}, "Raise `budget`"),
    ],
)
def test_what_cannot_be_forced_is_refused(settings, said):
    with pytest.raises(gridkeeper.InputError, match=said):
        planned(**settings)


def test_a_rounds_cost_is_spread_over_its_years(tmp_path):
    result = planned(tasks=[TASK | {"cost_per_km": 240, "every_years": 4}])
    assert result.tasks.equals(planned().tasks)
    result.write(tmp_path)
    assert "cost_per_km = 240.0\nevery_years = 4.0" in (tmp_path / "study.toml").read_text()
