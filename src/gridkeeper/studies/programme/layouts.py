"""The columns of a table of actions. The manual lists them from here."""

from gridkeeper.readers.table.columns import share_units
from gridkeeper.readers.table.layout import Column, Layout, Unit, names, yes_or_no

ACTIONS = Layout(
    "table of actions",
    (
        Column("asset", "label", "What it is done to.", names("feeder, component, equipment")),
        Column("region", "label", "Whose limits it counts against.", names("district, area")),
        Column(
            "action",
            "label",
            "What is done.",
            names("project, project name, task"),
            names("name, description"),
        ),
        Column(
            "cost",
            "number",
            "Paid once, or each year if it recurs. A saving is negative.",
            names("capital cost, project cost, capex"),
            names("price"),
            signed=True,
            money=True,
        ),
        Column(
            "recurring",
            "flag",
            "Whether it is paid for each year. Empty: one-off.",
            names("recurring or one off, recurs"),
            names("type, frequency"),
            flags=yes_or_no(
                "recurring, annual, yearly, opex", "one off, oneoff, once, one time, capex"
            ),
        ),
        Column(
            "annual_benefit",
            "number",
            "The risk that it removes in a year, in money.",
            names("yearly benefit, benefit per year, annual saving"),
            names("benefit"),
            signed=True,
            money=True,
        ),
        Column(
            "benefit_uncertainty",
            "number",
            "Its standard deviation, as a share of it.",
            names("uncertainty"),
            units=share_units("benefit_uncertainty", "uncertainty"),
        ),
        Column(
            "life_years",
            "number",
            "How long a one-off action's benefit lasts, from 1 to 200.",
            names("life, lifetime, service life"),
            units=(
                Unit("years", 1, names("year, yr, y"), "life_years"),
                Unit("months", 1 / 12, ("month",), "life_months"),
            ),
        ),
        Column(
            "crew_hours",
            "number",
            "In the year that it is paid for.",
            names("labour hours, labor hours, work hours"),
            signed=True,
        ),
        Column(
            "group",
            "label",
            "At most one of a group is chosen.",
            names("alternatives, alternative group, option group"),
        ),
        Column(
            "currency",
            "label",
            "Empty: the one that the sheet's signs or headers show, or else the programme's.",
        ),
        Column("quantity_saved", "number", "A year's benefit that is not yet money.", signed=True),
        Column(
            "unit",
            "label",
            "The unit of quantity_saved, such as MWh. The setting `prices` values it.",
            names("benefit unit"),
        ),
        Column(
            "customer_minutes_saved",
            "number",
            "A year, for SAIDI.",
            names("cmi saved, cml saved"),
            signed=True,
        ),
        Column(
            "risk",
            "label",
            "A name that it shares with actions on the same risk, such as `feeder F1`.",
            names("shared risk"),
        ),
        Column(
            "risk_share",
            "number",
            "The share of that risk which it removes.",
            units=share_units("risk_share", "risk"),
        ),
        Column("earliest_year", "count", "Of the programme, from 1.", names("not before")),
        Column("latest_year", "count", "Likewise.", names("not after")),
        Column(
            "id",
            "label",
            "Empty: its asset, a colon and its action.",
            names("action id, project id, ref"),
        ),
        Column(
            "requires",
            "label",
            "The ids of its prerequisites, joined by `;`.",
            names("prerequisite, depends on"),
        ),
        Column(
            "mandatory",
            "flag",
            "Whether it must be done.",
            names("required, must do"),
            flags=yes_or_no("mandatory, must, x", "optional"),
        ),
        Column(
            "forbidden",
            "flag",
            "Whether it must not be done.",
            names("excluded"),
            flags=yes_or_no("forbidden, x"),
        ),
        Column("note", "label", "Anything.", names("comment, remark")),
    ),
    needs=(("action",), ("cost",), ("annual_benefit", "quantity_saved", "customer_minutes_saved")),
    sheet_words=names("actions, projects"),
    identity=("asset", "action"),
)
