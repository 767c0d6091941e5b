from gridkeeper.reports.page import ACTIONS, Page


def page(result):
    return Page("Patrols", f"Patrols cost {result.cost:,.0f}.", [], [], [], [], [ACTIONS], [])
