"""The heading and number format of the columns that adequacy and schedule share."""

OF_SUPPLY = {
    "bus": ("Bus", "plain"),
    "eens_error_mwh": ("EENS, standard error", "2e"),
    "eens_mwh": ("EENS, MWh a year", "2e"),
    "forced_outage_rate": ("Forced outage rate", "4e"),
    "lole_error_h": ("LOLE, standard error", "3e"),
    "lole_h": ("LOLE, hours a year", "3e"),
    "own_name": ("Your name for it", "0"),
    "peak_load_mw": ("Peak load, MW", "0"),
    "pmax_mw": ("Capacity, MW", "1"),
    "repair_h": ("Repair time, h", "1"),
    "week": ("Week", "plain"),
}
