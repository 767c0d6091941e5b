"""The reports in a real browser."""

from contextlib import contextmanager

import polars as pl
import pytest

from gridkeeper import (
    allocate,
    cascade,
    connectivity,
    criticality,
    feeder,
    history,
    inspect,
    lifetimes,
    plan,
    programme,
)

from networks import chain, text_of
from support import outages

pytestmark = pytest.mark.xdist_group("browser")


@pytest.fixture(scope="module")
def plan_report(example_plan, tmp_path_factory):
    return example_plan.write(tmp_path_factory.mktemp("plan"))


@contextmanager
def opened(browser, report):
    """The page, which must raise no error or dialog, fetch nothing, and fit a phone too."""
    page, trouble = browser.new_page(viewport={"width": 1280, "height": 900}), []
    for event in ("pageerror", "dialog"):
        page.on(event, trouble.append)
    page.on("console", lambda message: message.type == "error" and trouble.append(message.text))
    page.on(
        "request", lambda request: request.url != report.as_uri() and trouble.append(request.url)
    )
    page.goto(report.as_uri())
    yield page
    for width in (1280, 390):
        page.set_viewport_size({"width": width, "height": 900})
        page.wait_for_function(f"document.documentElement.scrollWidth <= {width}")
    assert page.locator(".chart").count() == page.locator(".chart .cartesianlayer").count() > 0
    page.close()
    assert trouble == []


def totals(page):
    return [
        float(text.replace(",", "")) for text in page.locator("#budget-totals dd").all_inner_texts()
    ]


@pytest.mark.thorough
def test_the_slider_updates_the_totals_and_the_work_list(browser, plan_report, example_plan):
    with opened(browser, plan_report) as page:
        planned = [example_plan.tasks_selected, example_plan.cost, example_plan.benefit]
        assert totals(page)[:3] == pytest.approx(planned, abs=0.6)

        page.locator("#budget-slider").fill("1000000")
        bought = example_plan.tasks.filter(pl.col("cost").cum_sum() <= 1e6)
        assert totals(page)[:3] == pytest.approx(
            [bought.height, bought["cost"].sum(), bought["benefit"].sum()], abs=0.6
        )
        assert f"of {bought.height}" in page.locator("#work-list .controls").inner_text()

        page.locator("#budget-reset").click()
        assert totals(page)[:3] == pytest.approx(planned, abs=0.6)


@pytest.mark.thorough
def test_tables_search_and_sort_and_lead_to_the_feeder(browser, plan_report, example_plan):
    with opened(browser, plan_report) as page:
        table = page.locator("section#feeders")
        table.get_by_label("Search").fill("syn-07")
        table.get_by_role("button", name="Length, km").click()
        longest = (
            example_plan.feeders.filter(region="Region 07").sort("length_km").row(-1, named=True)
        )
        table.locator("tbody button").first.click()
        assert page.locator("#feeder-name").inner_text() == longest["feeder"]
        assert f"{longest['length_km']:,.1f} km" in page.locator("#feeder-reasons").inner_text()
        assert page.locator("#feeder-tasks tbody tr").count() == 3


@pytest.mark.thorough
def test_the_history_report(browser, tmp_path):
    result = history("example:utility")
    with opened(browser, result.write(tmp_path)) as page:
        assert f"{result.saidi_min:.0f} minutes a year" in page.locator("h1").inner_text()
        assert page.locator("#by_year tbody tr").count() == 3


@pytest.mark.parametrize("study", [plan, history])
@pytest.mark.thorough
def test_markup_in_names_is_shown_and_not_run(browser, study, tmp_path):
    names = ["</script><img src=x>", "<a href='x'>b</a>", "<b>R&amp;D</b>"]
    log = outages(
        *((name, "2023-05-01 10:00", 900, 900, cause) for name in names for cause in ("Tree", name))
    )
    result = study(log, pl.DataFrame({"feeder": names, "region": names, "length_km": 1}))
    with opened(browser, result.write(tmp_path)) as page:
        assert page.locator("img, svg a").count() == 0
        assert set(names) <= set(page.locator("td").all_inner_texts())
        assert set(names) <= set(page.locator(".ytick text").all_text_contents())


@pytest.mark.thorough
def test_the_criticality_report(browser, write, tmp_path):
    markup = "<a href=x>b</a>"
    case = write(text_of(chain()) + f"mpc.bus_name = {{'{markup}'; '</script>'; '=1+1'}};")
    months = pl.DataFrame({"month": [markup, "July"], "load_level": [1.0, 0.8]})
    rates = {"unit_outage_rate": 0.1, "branch_outage_rate": 0.05, "reserve_mw": 60}
    result = criticality(
        case, load_levels=months, order=2, currency=markup, interruption_price=99, **rates
    )
    with opened(browser, result.write(tmp_path)) as page:
        assert page.locator(".chart").count() == 6
        assert page.locator("svg a, td a").count() == 0
        assert markup in page.locator("#prices td").all_inner_texts()
        assert page.locator("#ranking tbody td").nth(1).inner_text() == result.ranking[0, 0]


@pytest.mark.thorough
def test_a_report_on_the_base_case_alone(browser, write, tmp_path):
    result = criticality(write(text_of(chain())), order=0, samples=0, model="dc")
    with opened(browser, result.write(tmp_path)) as page:
        assert page.locator("h1").inner_text() == "The base case costs 1,400 USD an hour."


@pytest.mark.parametrize("study", [inspect, feeder, lifetimes])
@pytest.mark.thorough
def test_the_asset_reports_show_markup_as_text(browser, study, tmp_path):
    names = ["</script><img src=x>", "<a href='x'>b</a>", "=1+1"]
    if study is lifetimes:
        given = pl.DataFrame({"asset_class": names * 9, "time": range(1, 28), "event": 1})
        result = lifetimes(given, replacement_cost=1, failure_cost=9, currency=names[1])
    else:
        sections = {"section": names, "feeder": names, "from_node": "S", "to_node": names}
        sections |= {"equipment": "cable", "failures_per_year": 1, "repair_h": 90}
        loads = pl.DataFrame({"node": names, "customers": 5, "average_mw": 50})
        result = study({"sections": pl.DataFrame(sections), "load_points": loads}, years=500)
    with opened(browser, result.write(tmp_path)) as page:
        assert page.locator("img, svg a, td a").count() == 0
        assert set(names) <= set(page.locator("td").all_inner_texts())
        if study is not feeder:
            page.locator(".updatemenu-header").first.click()
            page.locator(".updatemenu-dropdown-button", has_text=names[1]).click()
            page.locator(".updatemenu-header", has_text=names[1]).wait_for()


@pytest.mark.parametrize("study", [connectivity, allocate])
@pytest.mark.thorough
def test_the_graph_reports_show_markup_as_text(browser, study, tmp_path):
    names = ["</script><img src=x>", "<a href='x'>b</a>", "=1+1"]
    tables = {
        "links": pl.DataFrame(
            {"link": names, "from_node": names, "to_node": [*names[1:], names[0]]}
        ),
        "sources": pl.DataFrame({"source": f"{names[1]} G", "node": names[:1]}),
        "loads": pl.DataFrame({"load": names, "node": names}),
    }
    result = study(tables, link_reliability=0.9, budget=0.1, currency=names[1])
    with opened(browser, result.write(tmp_path)) as page:
        assert page.locator("img, svg a, td a").count() == 0
        assert set(names) <= set(page.locator("td").all_inner_texts())
        assert "use gridkeeper criticality" in page.locator("header").inner_text()


@pytest.mark.thorough
def test_the_report_steps_through_a_cascade_with_and_without_devices(browser, tmp_path):
    name = "<a href=x>b</a>"
    devices = pl.DataFrame({"device": [name, "F2"], "line": ["L37-40", "L65-66"]})
    result = cascade(
        "example:ieee118-facts", outages="37-39", devices=devices, communication="", chains=""
    )
    with opened(browser, result.write(tmp_path)) as page:
        without, helped = (page.locator(f"#replay-{side}-note") for side in ("without", "with"))
        assert "Stage 1: L37-40 carries 85.9 MW" in without.inner_text()
        assert f"Settled after 0 trips. {name} adds -4.9°" in helped.inner_text()
        for _ in range(result.stages.height):
            page.locator("#replay-next").click()
        assert f"{result.worst_load_lost_mw:.0f} MW of load is lost" in without.inner_text()
        page.locator("#replay-mode").select_option("last")
        assert "Settled after 1 trip." in helped.inner_text()
        assert page.locator("svg a, td a, p a").count() == 0


@pytest.mark.thorough
def test_the_programme_links_each_action_to_its_study(browser, tmp_path):
    name = "<a href='x'>b</a>"
    feeder("example:aged-network").write(tmp_path / "my #1 network")
    own = pl.DataFrame({"action": [name], "region": name, "cost": 1, "benefit": 9, "life": 1})
    result = programme([tmp_path / "my #1 network", own], budget=30_000, scenarios=5)
    with opened(browser, result.write(tmp_path / "out")) as page:
        assert name in page.locator("#funded td").all_inner_texts()
        assert page.locator("svg a").count() == 0
        targets = page.locator("td a").evaluate_all("links => links.map(link => link.href)")
        assert set(targets) == {(tmp_path / "my #1 network" / "report.html").as_uri()}
