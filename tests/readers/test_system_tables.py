import pytest

from gridkeeper import InputError, criticality

from networks import chain, text_of
from support import workbook


@pytest.fixture
def rates(write):
    def read(**texts):
        tables = {name: write(text, f"{name}.csv") for name, text in texts.items()}
        case = write(text_of(chain()), "case.m")
        result = criticality(case, model="dc", order=1, samples=0, **tables)
        return dict(result.ranking["component", "forced_outage_rate"].rows())

    return read


@pytest.mark.parametrize(
    "text",
    [
        "gen_row,forced_outage_rate\n1,0.005\n2,0.005\n3,0.1",
        "Bus,FOR (%)\n10,0.5\n20,10",
        "Bus;EFORd\n10;0,5%\n10;0,5 %\n20;10%",
        "Unit,MTTF,MTTR\ng3,900,100\nG1,1990,10\nG2,1990,10",
        "Bus,Pmax,MTTF (days),Repair time (h)\n10,100,199,24\n20,60,9,24",
        "Unit,MTBF (weeks),MTTR (h)\nG1,200,168\nG2,200,168:00\nG3,10,7 days\nAverage,137,168",
        "Bus,FOR,Marginal cost\n,%,$/MWh\n10,0.5,$10\n20,10,30 €",
        "Bus,Availability (%)\n10,99.5\n20,90",
        "Bus,Failure rate (1/h),MTTR (min)\n20,0.01,666.6667\n10,0.001,301.5075",
    ],
)
def test_ways_of_giving_units_outage_data(text, rates):
    assert rates(units=text) == pytest.approx({"G1": 0.005, "G2": 0.005, "G3": 0.1})


@pytest.mark.parametrize(
    "text",
    [
        "From bus,To bus,Outages per year,Duration\n20,10,0,1\n10,20,2,43.8",
        "From,To,Ckt,Failure rate,MTTR\n10,20,2,2,43.8",
        "From,To,Ckt,Failure rate,MTTR\n10.0,20.0,2.0,2,43.8",
        "Component,Failure rate,MTTR\nL10-20#2,2,43.8",
    ],
)
def test_ways_of_naming_a_branch(text, rates):
    assert rates(branches=text) == pytest.approx({"L10-20#2": 1 / 101})


@pytest.mark.parametrize(
    ("table", "text", "message"),
    [
        ("units", "gen_row,bus,for\n3,10,0.1", "row 2: the case's generator row 3 is at bus 20"),
        ("units", "gen_row,for\n0,0.1", "run from 1 to 3"),
        ("units", "bus,for\n35,0.1", "no generator at bus 35"),
        ("units", "bus,for\n10,0.1\n10,0.1\n10,0.1", "3 rows for 2 generators"),
        ("units", "gen_row,for\n1,0.1\n1,0.2", "row 3: .*2 rows for 1 generator"),
        ("units", "bus,for\n10,4", 'column "for": "4": not a share below 1'),
        ("units", "bus,mttf\n10,1000", "no time to repair"),
        ("branches", "from,to,for\n10,35,0.1", "no branch between buses 10 and 35"),
        (
            "branches",
            "from,to,Failure rate (per km),mttr\n10,20,0.1,4",
            'is in "km"',
        ),
        ("units", "bus,Energy cost (c/kWh)\n10,4", "cannot be converted"),
        ("units", "bus,Ramp rate (%/min)\n10,4", 'is in "percent"'),
        ("units", "bus,Energy cost\n,$/kWh\n10,0.04", 'is in "kwh"'),
        ("units", "Gen,FOR\n1,0.1", '"gen_row": HEADER'),
        ("hourly_load", "load_level\n" + "1\n" * 12, "24 rows or more"),
        ("buses", "bus,VOLL\n11,500", "not a bus of the case"),
        ("load_levels", "month,peak\nJan,140", '"load_mw": "peak"'),
    ],
)
def test_faults_name_the_row_and_the_remedy(table, text, message, rates):
    with pytest.raises(InputError, match=message):
        rates(**{table: text})


@pytest.mark.parametrize(("unit", "mw"), [("MW", 1), ("GW", 1000), ("%", 1.4)])
def test_an_hourly_load_in_any_unit(unit, mw, write):
    rows = [f"{hour},{(150 + 20 * (hour % 2)) / mw}" for hour in range(8760)]
    hourly = write("\n".join([f"Hour,Load ({unit})", *rows, "Max,1"]), "hourly.csv")
    units = [{"gen_row": 1, "forced_outage_rate": 0.1}]
    result = criticality(write(text_of(chain())), units=units, hourly_load=hourly, model="dc")
    assert (result.adequacy_lole_h, result.adequacy_eens_mwh) == pytest.approx((438, 4380))


def test_one_workbook_holds_every_table(write, tmp_path):
    book = workbook(
        tmp_path / "book.xlsx",
        Units="Bus,Zone,FOR (%)\n10,A,0.04\n20,A,0.02",
        Buses="Bus,Zone,VOLL\n20,A,500",
        Months="Month,Peak (%),Weight\nJan,1,25%\nFeb,0.8,75%\nAnnual peak,1,100%",
        Hourly="Load (MW)" + "\n100" * 48,
    )
    settings = dict.fromkeys(("units", "buses", "load_levels", "hourly_load"), book)
    settings |= {"case": write(text_of(chain())), "model": "dc"}
    assert set(criticality(**settings).ranking["forced_outage_rate"]) == {0.0004, 0.0002}
    result = criticality(columns={"forced_outage_share": "FOR (%)"}, **settings)
    assert set(result.ranking["forced_outage_rate"]) == {0.04, 0.02}
    assert result.periods["load_mw", "hours"].rows() == [(140, 2190), (112, 6570)]
    assert any("48 rows were taken as hours" in warning for warning in result.warnings)
    result.write(tmp_path / "out")
    assert criticality(config=tmp_path / "out/study.toml").summary["lolp"] == result.lolp


def test_rows_in_a_study_file_mix_units_but_have_no_unknown_keys(write):
    units = [
        {"gen_row": 1, "forced_outage_percent": 0.5},
        {"gen_row": 2, "mttf_days": 9, "mttr_h": 24},
        {"gen_row": 3, "failures_per_hour": 0.001, "mttr_min": 15_000},
    ]
    ranking = criticality(write(text_of(chain())), units=units, model="dc").ranking
    assert sorted(ranking["forced_outage_rate"]) == pytest.approx([0.005, 0.1, 0.2])
    with pytest.raises(InputError, match=r'units\[4\].*Did you mean "mttr_h"'):
        criticality(write(text_of(chain())), units=[*units, {"mtr_h": 1}])
