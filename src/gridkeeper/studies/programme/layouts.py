"""The columns of a table of actions. The manual lists them from here."""

from gridkeeper.readers.table.columns import share_units
from gridkeeper.readers.table.layout import Column, Layout, Unit, names, yes_or_no

ACTIONS = Layout(
    "table of actions",
    (
        Column(
            "asset",
            "label",
            "The asset that the action is done to.",
            names("feeder, component, equipment"),
        ),
        Column(
            "region",
            "label",
            "The region whose limits the action counts against.",
            names("district, area"),
        ),
        Column(
            "action",
            "label",
            "The work that is done.",
            names("project, project name, task"),
            names("name, description"),
        ),
        Column(
            "cost",
            "number",
            "The action's cost, paid once, or each year if it recurs. A saving is negative.",
            names("capital cost, project cost, capex"),
            names("price"),
            signed=True,
            money=True,
            additive=True,
        ),
        Column(
            "recurring",
            "flag",
            "Whether the action is paid for each year. Empty: one-off.",
            names("recurring or one off, recurs"),
            names("type, frequency"),
            flags=yes_or_no(
                "recurring, annual, yearly, opex", "one off, oneoff, once, one time, capex"
            ),
        ),
        Column(
            "annual_benefit",
            "number",
            "The risk that the action removes in a year, in money.",
            names("yearly benefit, benefit per year, annual saving"),
            names("benefit"),
            signed=True,
            money=True,
            additive=True,
        ),
        Column(
            "benefit_uncertainty",
            "number",
            "The standard deviation of the annual benefit, as a share of that benefit.",
            names("uncertainty"),
            units=share_units("benefit_uncertainty", "uncertainty"),
        ),
        Column(
            "life_years",
            "number",
            "How long a one-off action's benefit lasts, from 1 to 200 years.",
            names("life, lifetime, service life"),
            units=(
                Unit("years", 1, names("year, yr, y"), "life_years"),
                Unit("months", 1 / 12, ("month",), "life_months"),
            ),
        ),
        Column(
            "crew_hours",
            "number",
            "The crew hours that the action takes, in the year in which it is paid for.",
            names("labour hours, labor hours, work hours"),
            signed=True,
        ),
        Column(
            "group",
            "label",
            "A name shared by actions that are alternatives. At most one of a group is chosen.",
            names("alternatives, alternative group, option group"),
        ),
        Column(
            "currency",
            "label",
            "The currency of the cost and the benefit. Empty: the one that the sheet's signs or "
            "headers show, or else the programme's.",
        ),
        Column(
            "quantity_saved",
            "number",
            "A year's benefit in a unit other than money, such as MWh.",
            signed=True,
        ),
        Column(
            "unit",
            "label",
            "The unit of quantity_saved, such as MWh. The setting `prices` values it.",
            names("benefit unit"),
        ),
        Column(
            "customer_minutes_saved",
            "number",
            "The customer-minutes that the action saves in a year, which count toward SAIDI.",
            names("cmi saved, cml saved"),
            signed=True,
        ),
        Column(
            "risk",
            "label",
            "A name shared by the actions that reduce the same risk, such as `feeder F1`.",
            names("shared risk"),
        ),
        Column(
            "risk_share",
            "number",
            "The share of the named risk that the action removes.",
            units=share_units("risk_share", "risk"),
        ),
        Column(
            "earliest_year",
            "count",
            "The first year of the programme in which the action may be done, counted from 1.",
            names("not before"),
        ),
        Column(
            "latest_year",
            "count",
            "The last year of the programme in which the action may be done, counted from 1.",
            names("not after"),
        ),
        Column(
            "id",
            "label",
            "The action's id. Empty: its asset, a colon and its action.",
            names("action id, project id, ref"),
        ),
        Column(
            "requires",
            "label",
            "The ids of the action's prerequisites, joined by `;`.",
            names("prerequisite, depends on"),
        ),
        Column(
            "mandatory",
            "flag",
            "Whether the action must be done.",
            names("required, must do"),
            flags=yes_or_no("mandatory, must, x", "optional"),
        ),
        Column(
            "forbidden",
            "flag",
            "Whether the action must not be done.",
            names("excluded"),
            flags=yes_or_no("forbidden, x"),
        ),
        Column("note", "label", "Any remark on the action.", names("comment, remark")),
    ),
    needs=(("action",), ("cost",), ("annual_benefit", "quantity_saved", "customer_minutes_saved")),
    sheet_words=names("actions, projects"),
    identity=("asset", "action"),
)
