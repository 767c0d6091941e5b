"""What an OpenDSS script states of rates and loads, and what is only the engine's default."""

import re

import numpy as np
import polars as pl
import pytest

import gridkeeper
from gridkeeper import InputError
from gridkeeper.problems import IMPLAUSIBLE, PLACEHOLDER

from radial_support import coded

HEAD = "New Circuit.t basekv=12.47 bus1=s\n"
LOAD = "New Load.p bus1=n1 kw=100 numcust=10\n"
STATED = "faultrate=0.1 pctperm=100 repair=4"
KM_PER_MILE = 1.609344


@pytest.fixture
def study(write):
    return lambda text, **settings: gridkeeper.feeder(write(HEAD + text, "m.dss"), **settings)


def star(forms):
    """A model with a line from the source for each form, which {0} numbers."""
    lines = (
        f"{form}\nEdit Line.l{{0}} bus1=s bus2=n{{0}}\nNew Fuse.f{{0}} Line.l{{0}}\n"
        f"New Load.d{{0}} bus1=n{{0}} kw=1 numcust=1\n".format(number)
        for number, form in enumerate(forms)
    )
    return "".join(lines)


def test_the_default_rate_is_a_placeholder_for_each_km_in_any_unit(study):
    forms = [
        *(
            f"New Line.l{{0}} length={length} units={unit}"
            for length, unit in (
                (0.04, "km"),
                (40, "m"),
                (4000, "cm"),
                (40 / 0.3048, "ft"),
                (40 / 304.8, "kft"),
                (0.04 / KM_PER_MILE, "mi"),
            )
        ),
        "New Line.l{0} length=40 units=m r1=0.3 x1=0.4",
        "New Line.l{0} like=l1",
        "New Linecode.c{0} units=m\nNew Line.l{0} linecode=c{0} length=40",
        "New Linecode.c{0} like=c8\nNew Line.l{0} linecode=c{0} length=40",
        "New Line.l{0} length=40 units=m faultrate=0.1 pctperm=20 repair=3",
        "New Linecode.c{0} units=kft faultrate=0.1\nNew Line.l{0} linecode=c{0} length=40 units=m",
    ]
    result = study(star(forms))
    assert result.load_points["interruptions_per_year"].to_numpy() == pytest.approx(0.0008)
    assert result.load_points["duration_h"].to_numpy() == pytest.approx(3)
    assert (
        "for 11 lines, 0.1 faults a km a year, 20% of faults permanent, 3 h to repair"
        in coded(result, PLACEHOLDER)[0]
    )
    assert not coded(result, "assumed_unit")


def test_thirty_miles_given_in_feet_have_ordinary_indices(study):
    result = study("New Line.a bus1=s bus2=n1 length=160000 units=ft\n" + LOAD)
    assert (result.saifi, result.saidi_min) == pytest.approx((0.02 * 48.768, 3.6 * 48.768))
    assert not coded(result, IMPLAUSIBLE)


def test_every_way_to_state_a_rate_is_data(study):
    rated, line = "faultrate=0.5 pctperm=100 repair=6", "New Line.l{0} length=2 units=km"
    code = "New Linecode.c{0} units=km"
    forms = [
        f"{line} {rated}",
        "New Line.l{0} like=l0",
        f"{line}\n~ fault=0.5 pct=100 rep=6",
        f"{line} emergamps=600 0.5 100 6",
        f"{line} faultrate=(1 2 /) pctperm=100 repair=6",
        f"{line}\nEdit Line.L{{0}} {rated}",
        f"{line}\nBatchEdit Line.^L{{0}}$ {rated}",
        f"{line}\nLine.l{{0}}.faultrate=0.5\nLine.l{{0}}.pctperm=100\nrepair=6",
        f"New Line.l{{0}} length=2000 units=m {rated} faultrate=0.0005",
        f"{code} {rated}\n{line} linecode=c{{0}}",
        "New Line.l{0} like=l9",
        f"New Linecode.c{{0}} like=c9\n{line} linecode=c{{0}}",
        f"{code} {rated}\nNew Line.l{{0}} linecode=c{{0}} length=2000 units=m",
        f"{code} {rated} faultrate=9\n{line} faultrate=0.5 linecode=c{{0}}",
        f"{code}\n{line} linecode=c{{0}}\nBatchEdit Linecode.c{{0}} {rated}",
        f"New Linecode.c{{0}} {rated}\n{line} linecode=c{{0}}",
        f"New Transformer.t{{0}} buses=[n{{0}} x{{0}}] faultrate=0\n{line} {rated}",
    ]
    result = study(star(forms))
    assert result.load_points["interruptions_per_year"].to_list() == pytest.approx([1] * len(forms))
    assert (result.saifi, result.saidi_min) == pytest.approx((1, 360))
    assert not coded(result, PLACEHOLDER)
    assert "from the line code of 7 lines" in " ".join(result.summary["inputs"][0]["notes"])


@pytest.mark.parametrize(
    ("stated", "indices", "assumed"),
    [
        ("faultrate=0.02 repair=10", (0.02, 12), "100% of faults permanent."),
        ("faultrate=0.02 pctperm=50", (0.01, 9), "15 h to repair."),
        ("", (0, 0), "0.007 faults a year, 0% of faults permanent."),
    ],
)
def test_a_transformer_that_is_given_a_rate_fails(study, stated, indices, assumed):
    result = study(f"New Transformer.t buses=[s n1] {stated}\n" + LOAD)
    assert (result.saifi, result.saidi_min) == pytest.approx(indices)
    assert f"for 1 transformer, {assumed}" in coded(result, PLACEHOLDER)[0]


def test_a_rate_for_each_foot_is_refused_or_doubted_and_both_remedies_work(study):
    line = LOAD + "New Line.a bus1=s bus2=n1 units=ft pctperm=100 repair=4 faultrate=0.3 length="
    with pytest.raises(InputError, match=r'(?s)SAIDI would be.*"line.a".*0.3 for each ft') as error:
        study(line + "32808.4")
    (correction,) = re.findall(r"write (faultrate=\S+)\.", str(error.value))
    assert study(f"{line}32808.4 {correction}").saifi == pytest.approx(3, rel=1e-5)
    equipment = pl.DataFrame({"equipment": "line", "failures_per_km_year": 0.3, "repair_h": 4})
    mended = study(line + "32808.4", equipment=equipment)
    assert mended.saifi == pytest.approx(3, rel=1e-5)
    assert not coded(mended, "implausible_value")
    short = study(line + "10")
    assert short.saifi == pytest.approx(3)
    assert "the unit of length that the failure rate is for" in coded(short, IMPLAUSIBLE)[0]


def test_lengths_with_no_unit_are_named_as_the_cause_and_the_remedy_works(study):
    model = f"New Linecode.c\nNew Line.a bus1=s bus2=n1 linecode=c length=5000\n{LOAD}"
    assert "metres or feet" in coded(study(model), IMPLAUSIBLE)[0]
    assert study(model + "Edit Linecode.c units=m").saifi == pytest.approx(0.1)


def test_a_load_shape_of_actual_kw_gives_the_average_and_the_peak(study, write):
    write("300\n500\n\n", "shapes/kw.csv")
    write("hour,kw\n1, 300\n2, 500\n", "shapes/two.csv")
    write("0,300\n1,500\n3,350\n", "shapes/timed.csv")
    write(np.array([300, 500], "<f4").tobytes(), "shapes/kw.sng")
    shapes = [
        "npts=2 interval=1 mult=[300 500] useactual=yes",
        "2 1 (300, 500, 9000)\n~ use=true",
        "like=y0",
        "npts=2 mult=(file=KW.csv) useactual=yes",
        "npts=2 mult=(file=two.csv, col=2, header=yes) useactual=yes",
        "npts=2 csvfile=kw.csv useactual=yes",
        "npts=2 mult=(sngfile=kw.sng) useactual=yes",
        "npts=3 interval=0 csvfile=timed.csv useactual=yes",
        "npts=2 mult=[0.5 1]",
        "like=y0\nBatchEdit Loadshape.y9 useactual=no",
        "npts=2 mult=(file=missing.csv) useactual=yes",
    ]
    write("".join(f"New Loadshape.y{n} {one}\n" for n, one in enumerate(shapes)), "shapes/all.dss")
    loads = "".join(f"New Load.p{n} bus1=n1 kw=7 yearly=y{n}\n" for n in range(len(shapes)))
    result = study(f"Redirect shapes/all.dss\nNew Line.a bus1=s bus2=n1 {STATED}\n{loads}")
    average, peak = 1000 * result.load_points["average_mw", "peak_mw"].to_numpy().T
    assert average == pytest.approx([400] * 7 + [(400 + 2 * 425) / 3, 7, 7, 7])
    assert peak == pytest.approx([500] * 8 + [7, 7, 7])
    assert '"p10"' in coded(result, "unread_load_shape")[0]


def test_energy_comes_from_the_shape_and_a_default_demand_is_a_placeholder(study):
    model = (
        "New Loadshape.y npts=2 interval=1 mult=[400 400] useactual=yes\n"
        f"New Line.a bus1=s bus2=n1 length=2 units=km {STATED}\nNew Load.p bus1=n1 numcust=10"
    )
    shaped = study(model + " yearly=y")
    assert (shaped.ens_mwh, coded(shaped, PLACEHOLDER)) == (pytest.approx(0.32), [])
    assert 'placeholder of 10 kW: "p"' in coded(study(model), PLACEHOLDER)[0]


def test_customers_that_are_not_stated_are_said_to_be_assumed(study):
    model = f"New Line.a bus1=s bus2=n1 length=2 units=km {STATED}\n" + "".join(
        f"New Load.house_{leg} bus1=n1.{leg} phases=1 kw=2\n" for leg in (1, 2)
    )
    assert "2 loads of 2. 2 of them share a bus" in coded(study(model), "assumed_customers")[0]
    table = pl.DataFrame({"node": "n1", "customers": 1, "average_kw": 4, "peak_kw": 4})
    for mended in (
        study(model + "Load.house_1.numcust=1\nLoad.house_2.numcust=0"),
        study(model, load_points=table),
    ):
        assert (mended.customers_served, coded(mended, "assumed_customers")) == (1, [])


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("master", "km"), [("ckt7/RunDSS_ckt7.dss", 39.278), ("ieee123/IEEE123Master.dss", 11.888)]
)
def test_published_models_with_no_rates_and_no_protection(real_data, master, km):
    path = real_data / "opendss-more" / master
    bare, fused = (
        gridkeeper.feeder(path, interruption_price=10_000, fuse_laterals=rule)
        for rule in (False, True)
    )
    assert (bare.saifi, bare.saidi_min) == pytest.approx((0.02 * km, 3.6 * km), rel=1e-4)
    assert coded(bare, PLACEHOLDER)
    assert not coded(bare, IMPLAUSIBLE)
    assert bare.saifi / 10 < fused.saifi < bare.saifi * 0.7
