from datetime import date

import numpy as np
import polars as pl
import pytest
from scipy import stats

import gridkeeper
from gridkeeper import InputError
from gridkeeper.examples.fleet import TRUTH
from gridkeeper.methods.ageing.renewal import AgeReplacement, coming_failures, stage_rates
from gridkeeper.methods.ageing.survival import Weibull, fit_life, kaplan_meier

from support import workbook


def register(time, event, **more):
    return pl.DataFrame({"time": time, "event": event, **more})


def truncated(random, size, shape=2.5, scale=50):
    entry, life = random.uniform(0, 50, size), scale * random.weibull(shape, size)
    entry, life = entry[life > entry], life[life > entry]
    return np.minimum(life, entry + 15), life < entry + 15, entry


def test_the_check_value(real_data):
    result = gridkeeper.lifetimes(real_data / "lifetimes" / "circuit_breaker.csv")
    assert result.shape == pytest.approx(3.7267, abs=5e-5)
    assert result.scale == pytest.approx(81.147, abs=1e-3)
    assert (result.rows_used, result.failures, result.status) == (4204, 204, "fitted")


def test_the_limits_cover_the_truth_19_times_in_20():
    random, covered = np.random.default_rng(1), []
    for _ in range(1000):
        fit = fit_life(*truncated(random, 400))
        errors = np.abs(np.log([fit.life.shape / 2.5, fit.life.scale / 50]))
        low, high = fit.survival_band(np.array([30.0]))
        covered.append(
            [*(errors < np.log(fit.margin(np.eye(2)))), low[0] < np.exp(-(0.6**2.5)) < high[0]]
        )
    assert np.mean(covered, axis=0) == pytest.approx([0.95] * 3, abs=0.02)


def test_kaplan_meier_equals_scipys_with_ties():
    random = np.random.default_rng(2)
    ages, failed = np.ceil(9 * random.weibull(2, 200)), random.random(200) < 0.6
    found = kaplan_meier(ages, failed, np.zeros(200))
    theirs = stats.ecdf(stats.CensoredData.right_censored(ages, ~failed)).sf
    assert found.survival == pytest.approx(theirs.evaluate(found.age))
    upper = theirs.confidence_interval(0.6826894921).high.evaluate(found.age)
    assert (found.survival + found.error)[:-1] == pytest.approx(upper[:-1])


def test_kaplan_meier_with_late_entry_finds_the_true_curve():
    found = kaplan_meier(*truncated(np.random.default_rng(3), 100_000))
    assert found.survival == pytest.approx(np.exp(-((found.age / 50) ** 2.5)), abs=0.012)


@pytest.mark.parametrize(("shape", "scale"), [(3.5, 40), (0.8, 6), (2, 1.5)])
def test_coming_failures_equal_a_simulation(shape, scale):
    random = np.random.default_rng(4)
    ages = random.uniform(0, 1.5 * scale, 200_000)
    when = (
        scale * ((ages / scale) ** shape + random.exponential(size=len(ages))) ** (1 / shape) - ages
    )
    counts = np.zeros(8)
    while len(when := when[when < 8]):
        counts += np.bincount(when.astype(int), minlength=8)
        when = when + scale * random.weibull(shape, len(when))
    assert (
        np.abs((coming_failures(Weibull(shape, scale), ages, 8) - counts) / np.sqrt(counts)).max()
        < 4
    )


@pytest.mark.parametrize("force", [0, 0.05])
def test_the_replacement_age_is_the_best_of_a_fine_grid(force):
    policy, life = (
        AgeReplacement(Weibull(3.2, 60), 1000, 6000, force),
        stats.weibull_min(3.2, scale=60),
    )
    ages = np.arange(0.005, 150, 0.01)
    discount = np.exp(-force * ages)
    spent = (
        1000 * discount * life.sf(ages + 0.005) + 6000 * np.cumsum(discount * life.pdf(ages)) * 0.01
    )
    cost = spent / (np.cumsum(discount * life.sf(ages)) * 0.01)
    assert policy.best_age() == pytest.approx(ages[cost.argmin()], abs=0.02)
    assert [policy.cost_per_year(one) for one in (policy.best_age(), np.inf)] == pytest.approx(
        [cost.min(), cost[-1]], rel=1e-3
    )


@pytest.mark.parametrize(("shape", "failure_cost"), [(0.7, 9), (1, 9), (3, 1), (1.01, 1.5)])
def test_when_running_to_failure_is_best(shape, failure_cost):
    assert AgeReplacement(Weibull(shape, 60), 1, failure_cost, 0).best_age() == np.inf


@pytest.mark.parametrize("shape", [1, 1.2, 2, 3.7267, 6])
def test_the_chain_has_the_weibulls_mean_and_variance(shape):
    means = 1 / stage_rates(Weibull(shape, 80), most=40)
    assert (means.sum(), means @ means) == pytest.approx(stats.weibull_min(shape, scale=80).stats())


def test_the_example_recovers_its_lives_and_its_rates_serve_inspect():
    result = gridkeeper.lifetimes("example:fleet", states=3)
    for row in result.classes.tail(3).rows(named=True):
        _, shape, scale = TRUTH[row["asset_class"]]
        assert row["shape_low"] < shape < row["shape_high"]
        assert row["scale_low"] < scale < row["scale_high"]
    rates = result.deterioration.filter(asset_class="Wood pole")["rate_per_year"].to_list()
    model = {"line": {"rates_per_year": rates}}
    moves = gridkeeper.inspect("example:rbts-bus2", models=model, currency="USD").transitions
    onward = moves.filter(pl.col("rate_per_year").is_between(0, 1), model="line")["rate_per_year"]
    assert (1 / onward).sum() == pytest.approx(
        result.classes.filter(asset_class="Wood pole")["mean_life_years"][0]
    )


@pytest.mark.parametrize(
    ("time", "event", "status"),
    [
        ([10] * 5000, [0] * 5000, "no failures"),
        ([4, *[10] * 5000], [1, *[0] * 5000], "one failure"),
        ([7, 7, 7], [1, 1, 1], "no Weibull fits"),
        ([0, 0], [0, 0], "no failures"),
        ([4, 4, *[10] * 5000], [1, 1, *[0] * 5000], "fitted on few failures"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_thin_data_get_a_status_and_a_report(time, event, status, tmp_path):
    result = gridkeeper.lifetimes(register(time, event), replacement_cost=1, failure_cost=5)
    assert (result.status, result.shape is None) == (status, "fitted" not in status)
    assert result.warnings[0] in result.write(tmp_path).read_text("utf-8")


def test_with_no_failure_the_rate_has_its_exact_upper_limit():
    classes = gridkeeper.lifetimes(register([10] * 5000, [0] * 5000)).classes
    assert stats.poisson.pmf(0, 50_000 * classes["failure_rate_high"][0]) == pytest.approx(0.025)


def test_impossible_ages_are_set_aside_and_a_new_asset_is_kept():
    good = register([3, 5, 5, 8, 9], [1, 1, 1, 0, 1], entry=0)
    odd = register([-1, 0, 4, None, 0], [0, 1, 1, 1, 0], entry=[0, 0, 6, 0, 0])
    result = gridkeeper.lifetimes(pl.concat([good, odd], how="vertical_relaxed"))
    assert result.set_aside["row"].to_list() == [7, 8, 9, 10]
    assert result.in_service == 2
    theirs = stats.weibull_min.fit(stats.CensoredData([3, 5, 5, 9], right=[8]), floc=0)
    assert (result.shape, result.scale) == pytest.approx(theirs[::2], rel=1e-4)
    with pytest.raises(InputError, match="20 of 20 rows cannot be used"):
        gridkeeper.lifetimes(register([-1] * 20, [1] * 20))


DATED = """\
Asset ID,Type,Install date,Failure date,Retired
A,Pole,1938,15/03/2010,
B,pole,1975-06-01,,
C,Pole,03/1980,,2015-01-01
D,Pole,2004-01-01,2019-01-01,
E,Pole,1960-01-01,1999-01-01,
F,Pole,1990-01-01,2022-05-05,
"""


def test_dates_become_ages(write):
    result = gridkeeper.lifetimes(
        write(DATED), observed_from="2000-01-01", observed_until=date(2020, 1, 1)
    )
    ages, failed, entry = result._asset_classes[0].sample
    assert ages == pytest.approx([71.70, 44.59, 34.80, 15, 30], abs=0.01)
    assert entry == pytest.approx([61.5, 24.59, 19.80, 0, 10], abs=0.01)
    assert failed.tolist() == [True, False, False, True, False]
    assert sorted(result.assets["asset"]) == ["B", "F"]
    assert result.set_aside["reason"].to_list() == ["it left service before observed_from"]


def test_unstated_ends_of_the_record_are_pointed_out(write):
    warnings = " ".join(gridkeeper.lifetimes(write(DATED)).warnings)
    assert "up to date to 2022-05-05" in warnings
    assert "of 1938 and the first failure of 1999" in warnings


@pytest.mark.parametrize(
    "text",
    [
        "Age (months);Status\n36;Failed\n60;failed\n96;In service\n",
        "Installed,Status,Status date\n2000,Faulty,2003\n2003,Failed,2008\n2000,In service,2001\n",
        "Installed,Retired,Removal reason\n2000,2003,Failure\n2003,2008,Cable "
        "fault\n1990,1998,Upgrade\n",
        "ID,Installed,Failed\na,2000,2003\nb,2003,2008\nb,2003,2008\nc,2000,9999-12-31\n",
        "Age,Failed,Qty\n3,yes,4\n5,yes,4\n8,no,4\n9,no,0\n",
        "Age,Censored\n3,no\n5,no\n8,yes\n",
        "Year installed,Year failed\n2000,2003\n2003,2008\n2000,\n",
    ],
)
def test_other_ways_to_write_a_register(write, text):
    plain = gridkeeper.lifetimes(register([3, 5, 8], [1, 1, 0]))
    assert gridkeeper.lifetimes(write(text)).scale == pytest.approx(plain.scale, rel=1e-3)


def test_failures_and_survivors_on_separate_sheets(tmp_path):
    sheets = {
        "Failed": "Installed,Failed\n2000,2003\n2003,2008",
        "In service": "Installed,ID\n2000,c",
    }
    path = workbook(tmp_path / "register.xlsx", **sheets)
    assert "Every asset has failed" in " ".join(gridkeeper.lifetimes(path, sheet="Failed").warnings)
    plain = gridkeeper.lifetimes(register([3, 5, 8], [1, 1, 0]))
    for whole in (gridkeeper.lifetimes(path), gridkeeper.lifetimes(path, sheet=[*sheets])):
        assert (whole.scale, whole.classes.height) == (pytest.approx(plain.scale, rel=1e-3), 1)


def test_a_removed_asset_is_not_in_service(write):
    assert (
        gridkeeper.lifetimes(write("Age,Status\n3,Failed\n5,Retired\n8,Active\n")).in_service == 1
    )
    undated = gridkeeper.lifetimes(
        write("Installed,Status,Failed\n2000,Failed,2003\n2000,Retired,\n")
    )
    assert "has no date for that" in undated.set_aside["reason"][0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Age,Status\n3,0\n5,1\n", "If 1 is failed give the first"),
        ("Age,Status,Failure date\n30,Failed,2010-01-01\n", "none of installation"),
        (
            "Installed,Age,Status\n1990,30,Failed\n2000,20,Failed\n2005,15,Failed\n2001,19,Active\n",
            "ages are today's",
        ),
        (
            "Installed,In use\n2000,Y\n",
            'nothing says which assets failed. Its other headers are "In use"',
        ),
    ],
    ids=lambda text: text[:14],
)
def test_a_register_that_could_be_misread_is_refused(write, text, message):
    with pytest.raises(InputError, match=message):
        gridkeeper.lifetimes(write(text))


SIX_ASSETS = [
    ("T1", "1962-03-14", "2005-12-10"),
    ("T2", "1968-07-20", ""),
    ("T3", "1981-01-19", "2011-02-23"),
    ("T4", "1999-09-22", ""),
    ("T5", "1975-11-13", "2019-06-30"),
    ("T6", "2003-05-17", ""),
]


def dated(write, spell):
    lines = (",".join(map(spell, row)) for row in SIX_ASSETS)
    return gridkeeper.lifetimes(
        write("\n".join(["Asset,Installed,Failed", *lines])), observed_until="2024-12-31"
    )


@pytest.mark.parametrize(
    "spell",
    [
        lambda cell: cell or "In service",
        lambda cell: cell or "never",
        lambda cell: f"{cell[8:]}/{cell[5:7]}/{cell[2:4]}" if "-" in cell else cell,
        lambda cell: f"{int(cell[:4]) + 543}{cell[4:]}" if "-" in cell else cell,
    ],
)
def test_other_ways_to_write_a_registers_dates(spell, write):
    assert dated(write, spell).scale == dated(write, str).scale


@pytest.mark.parametrize("word", ["unknown", "?", "yes"])
def test_a_failure_with_no_date_is_not_in_service(word, write):
    result = dated(write, lambda cell: word if cell == "2011-02-23" else cell)
    assert (result.failures, result.in_service, result.rows_set_aside) == (2, 3, 1)
    assert "undated_failures" in [warning.code for warning in result.warnings]


def test_events_written_with_decimals(write):
    plain = gridkeeper.lifetimes(register([3, 5, 8], [1, 1, 0]))
    assert gridkeeper.lifetimes(write("time,event\n3,1.00\n5,1.000\n8,0.00\n")).scale == plain.scale


@pytest.mark.parametrize(
    ("names", "classes"),
    [
        (("Breaker", "Transformer"), 3),
        (("CB in service", "Tx failed"), 3),
        (("Sheet1", "Sheet2"), 1),
        (("2022", "2023"), 1),
    ],
)
def test_a_sheet_for_each_class(names, classes, tmp_path):
    halves = (
        "\n".join(map(",".join, [("Asset", "Installed", "Failed"), *half]))
        for half in (SIX_ASSETS[:3], SIX_ASSETS[3:])
    )
    path = workbook(tmp_path / "register.xlsx", **dict(zip(names, halves, strict=True)))
    assert gridkeeper.lifetimes(path).classes.height == classes
    assert gridkeeper.lifetimes(path, columns={"asset_class": ""}).classes["assets"].to_list() == [
        6
    ]


def test_a_month_with_a_year_of_two_digits(write):
    short, full = (
        f"Installed,Failed\nJan-{c}72,Mar-{n}05\nMay-{c}80,Jun-{n}19\nJul-{c}99,\n"
        for c, n in (("", ""), (19, 20))
    )
    assert gridkeeper.lifetimes(write(short)).scale == gridkeeper.lifetimes(write(full)).scale


def test_a_few_early_failures_in_a_large_fleet(tmp_path):
    ages, survivors = np.array([0.01, 0.05, 0.2, 0.5, 1]), 2000
    result = gridkeeper.lifetimes(register([*ages, *[30] * survivors], [1] * 5 + [0] * survivors))

    def profile_likelihood(shape):
        exposure = (ages**shape).sum() + survivors * 30**shape
        return 5 * np.log(shape / exposure) + shape * np.log(ages).sum()

    shapes = np.arange(0.05, 1, 1e-4)
    assert result.shape == pytest.approx(max(shapes, key=profile_likelihood), abs=1e-4)
    assert result.expected_failures_next_year == pytest.approx(0.031, abs=5e-4)
    report = result.write(tmp_path).read_text("utf-8")
    assert "too few have worn out to tell how long they last" in report
