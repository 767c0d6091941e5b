"""Two results side by side."""

import pytest

import gridkeeper

from support import lengths, outages, steady_rows


def test_it_names_what_changed_and_which_work_moved(tmp_path, command):
    outages(*steady_rows(6)).write_csv(tmp_path / "log.csv")
    task = {"name": "Trim", "causes": "vegetation", "effectiveness": 0.5, "cost_per_km": 1}
    first = gridkeeper.plan("log.csv", lengths(6), tasks=[task], forbidden="F01")
    first.write("first")
    outages(*steady_rows(6)[1:]).write_csv(tmp_path / "log.csv")
    second = gridkeeper.plan(
        "log.csv", lengths(6), tasks=[task | {"cost_per_km": 2}], forbidden="F04"
    )
    second.write("deeper/second")

    found = gridkeeper.compare("first", "deeper/second")
    assert found.settings.rows() == [
        ("forbidden", "F01", "F04"),
        ("tasks.Trim.cost_per_km", "1", "2"),
    ]
    assert found.inputs.rows() == [("log.csv", "changed")]
    assert [found.came_in.row(0)[:2], found.dropped_out.row(0)[:2]] == [
        ("F01: Trim", 20),
        ("F04: Trim", 10),
    ]
    change = dict(found.figures["figure", "change"].rows())
    assert change["cost"] == 50
    assert change["net_benefit"] == pytest.approx(second.benefit - first.benefit - 50)
    status, printed = command("compare", "first", "deeper/second")
    assert (status, "Work that came in: 1" in printed, "F04: Trim" in printed) == (0, True, True)
    assert "Settings that differ: none" in command("compare", "first", "first")[1]
