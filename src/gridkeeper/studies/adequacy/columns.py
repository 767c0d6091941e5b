"""The heading and number format of each column that only this study has."""

from gridkeeper.studies.common.supply.columns import OF_SUPPLY

COLUMNS = OF_SUPPLY | {
    "area": ("Area", "plain"),
    "binding_error_h": ("Their standard error", "3e"),
    "binding_h": ("Hours a year that it binds", "3e"),
    "energy_mwh": ("Energy a year, MWh", "0"),
    "firm_capacity_mw": ("Firm capacity added, MW", "1"),
    "fuel_value": ("Fuel, {$} a year", "0"),
    "fuel_value_error": ("Fuel's standard error", "0"),
    "hour": ("Hour beginning", "plain"),
    "lost_load_value": ("Lost load, {$} a year", "0"),
    "lost_load_value_error": ("Lost load's standard error", "0"),
    "rating_mw": ("Rating, MW", "0"),
    "saved_mwh_per_mw": ("MWh a year saved by 1 MW more", "3e"),
    "short_days": ("Days with a shortfall", "2"),
    "short_h": ("Hours of shortfall", "2"),
    "unserved_mwh": ("Energy not served, MWh", "1"),
    "unserved_ppm": ("Energy not served, parts per million", "2e"),
    "total_value": ("Both, {$} a year", "0"),
    "total_value_error": ("Its standard error", "0"),
}
