"""The heading and number format of each column that only this study has."""

from gridkeeper.studies.common.supply.columns import OF_SUPPLY

COLUMNS = OF_SUPPLY | {
    "added_eens_mwh": ("Added EENS, MWh", "2e"),
    "added_production_cost": ("Added cost of generation, {$}", "0"),
    "end_week": ("End week", "plain"),
    "gen_row": ("Gen row", "plain"),
    "if_earlier_mwh": ("MWh added if a week earlier", "2e"),
    "if_later_mwh": ("MWh added if a week later", "2e"),
    "levelised_eens_mwh": ("EENS with levelised reserve", "2e"),
    "maintenance_mw": ("On maintenance, MW", "0"),
    "own_eens_mwh": ("EENS with your own schedule", "2e"),
    "production_cost": ("Cost of generation, {$}", "0"),
    "reserve_mw": ("Least reserve, MW", "0"),
    "start_week": ("Start week", "plain"),
    "unplanned_eens_mwh": ("EENS with no planned outages", "2e"),
    "work": ("Funded work", "0"),
    "worst_week_eens_mwh": ("EENS of the worst week", "2e"),
    "your_week": ("Your own week", "plain"),
}
