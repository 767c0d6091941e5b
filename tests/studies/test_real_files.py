"""The utilities' files, exactly as published, against the totals that their publishers state."""

from datetime import date

import pytest

from gridkeeper import history, plan

from forecasts import pge_split, scores

PGE = {2021: (627, 278_816_082), 2022: (2375, 366_935_735), 2023: (2263, 381_592_167)}


@pytest.mark.parametrize("year", PGE)
def test_each_pge_workbook_needs_no_settings(year, real_data):
    result = history(real_data / "outages" / f"pge-{year}.xlsx")
    assert (result.rows_used, result.customer_minutes) == PGE[year]


@pytest.mark.thorough
def test_pge_plan(real_data):
    logs = [real_data / "outages" / f"pge-{year}.xlsx" for year in PGE]
    circuits = real_data / "outages" / "pge-circuits.xlsx"
    result = plan(logs, circuits)
    assert (result.rows_read, result.rows_set_aside, result.customer_minutes) == (
        5265,
        0,
        1_027_343_984,
    )
    assert result.feeders.height == 3332
    assert result.unmatched_feeders["rows"].sum() < 0.01 * result.rows_read
    assert result.cause_mapping.filter(cause="vegetation")["rows"].sum() == 98 + 265 + 246


@pytest.mark.thorough
def test_massachusetts_needs_no_settings(real_data):
    result = history(real_data / "outages" / "massachusetts-2013-2016.csv.gz")
    assert (result.rows_used, round(result.customer_minutes)) == (67_729, 2_412_732_622)


def test_aneel_history(real_data):
    result = history(real_data / "outages" / "aneel-2024-01.csv")
    assert (result.rows_read, result.rows_set_aside) == (10_000, 0)
    assert result.customer_minutes == pytest.approx(79_163_591, abs=0.5)
    rows = result.by_cause["sustained_rows"] + result.by_cause["momentary_rows"]
    assert rows.filter(result.by_cause["cause"] == "planned").item() == 179
    assert result.by_year["momentary_rows"].item() == 47
    assert {"CY1 / 001", "SEI / 001"} <= set(result.by_feeder["feeder"])


@pytest.mark.thorough
@pytest.mark.exhaustive
def test_forecasts_of_pge_in_2023(real_data):
    split = pge_split(real_data / "outages", date(2022, 12, 31))
    repeated, pooled = (
        scores(split, name, "actual", "km") for name in ("last year repeated", "pooled")
    )
    assert [repeated[0], *repeated[2:]] == pytest.approx(
        [1.04, 0.290, 0.429, 0.556, 0.818], abs=0.004
    )
    assert pooled[0] == pytest.approx(1, abs=0.15)
    assert (pooled[3:5] > repeated[3:5] - 0.02).all()
    # On the top tenth it trails by more than that; docs/validation.md gives the figure.
    assert pooled[2] > repeated[2] - 0.03
