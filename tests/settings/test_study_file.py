import tomllib

import pytest

from gridkeeper import InputError, history, plan
from gridkeeper.settings import study_file
from gridkeeper.settings.validation import validated
from gridkeeper.studies.plan.settings import PlanSettings

from support import FEEDERS, LOG

TASK = '[[tasks]]\nname = "{}"\ncauses = ["animal"]\neffectiveness = 0.5\ncost_per_km = 1\n'


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("budgit = 5", 'Did you mean "budget"'),
        ("[prices]\nutilization = 0.5", 'Did you mean "utilisation"'),
        ("[prices]\nbudget = 5", "belongs at the top of the file"),
        ('sheet = "Log"', r'belongs under \[files\."NAME"\]'),
        ("budget = -1", 'budget is "-1": It should be greater than or equal to 0'),
        ("budget = nan", "finite number"),
        ("budget = true", "not true or false"),
        ("budget = 1,000", "not valid TOML.*line 1"),
        ("format_version = 2", "newer Gridkeeper"),
        ('forecast = "magic"', "'pooled', 'history' or 'weibull'"),
        ("significance = 0.02", "Use one of"),
        ('[files."log.csv"]\ntimezone = "Europe/Lisboa"', 'Did you mean "Europe/Lisbon"'),
        ('[files."log.csv"]\ncolumns.start = "Begun"', 'no column is called "Begun"'),
        ('[files."log.csv"]\ncolumns.begin = "start"', '"begin" is not a role'),
        (TASK.format("T").replace("0.5", "50"), r"tasks\[1\]\.effectiveness"),
        (TASK.format("T") + TASK.format("U"), "saved twice"),
        ("budget = -1\nforcast = 1", r"(?s)budget.*forcast"),
    ],
)
def test_faults_name_the_key_and_the_remedy(text, message, write):
    with pytest.raises(InputError, match=message):
        plan(write(LOG), write(FEEDERS, "feeders.csv"), config=write(text, "study.toml"))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.thorough
def test_a_study_file_names_its_inputs_and_serves_both_studies(encoding, write):
    write(LOG, "data/log.csv")
    write(FEEDERS, "data/feeders.csv")
    config = write(
        'logs = "log.csv"\r\nfeeders = "feeders.csv"\r\nbudget = 900'.encode(encoding),
        "data/study.toml",
    )
    assert history(config=config).customers_served == 2500
    assert (plan(config=config).budget, plan(config=config, budget=5).budget) == (900, 5)


def test_options_are_per_file_and_flags_win(write):
    logs = [
        write("start,duration_min,N,M\n01/02/2023 10:00,10,1,100", name)
        for name in ("a.csv", "b.csv")
    ]
    text = """
        [files."*.csv"]
        date_order = "dmy"
        columns.customers = "N"
        [files."B.csv"]
        date_order = "mdy"
        [files."c.csv"]
    """
    config = write(text, "study.toml")
    result = history(logs, config=config)
    assert result.customer_minutes == 20
    assert any('"c.csv", which is not among the inputs' in warning for warning in result.warnings)
    assert history(logs, config=config, columns={"customers": "M"}).customer_minutes == 2000


def test_every_setting_survives_being_written():
    awkward = 'a "b" \\ [c].d\né'
    values = {
        "title": awkward,
        "period_start": "2023-01-01",
        "files": {awkward: {"sheet": awkward, "columns": {"start": awkward}}},
        "causes": {"wind": [awkward]},
        "prices": {"energy_rates": {awkward: 1}, "energy_rates_by_region": {awkward: {"urban": 2}}},
        "tasks": [{"name": awkward, "causes": "wind", "effectiveness": 1, "cost_per_feeder": 1e-7}],
    }
    settings = validated(PlanSettings, values)
    assert validated(PlanSettings, tomllib.loads(study_file.dump(settings))) == settings
