"""The heading and number format of each column that only this study has."""

COLUMNS = {
    "ac_lines_tripped": ("Lines tripped in AC", "0"),
    "ac_load_lost_mw": ("Load lost in AC, MW", "1"),
    "angle_deg": ("Angle added, °", "2"),
    "carried_share": ("Share of loss, as a tripped line", "1%"),
    "duration_s": ("Duration, s", "1"),
    "events": ("Contingencies", "0"),
    "expected_load_lost_mw": ("Expected load lost, MW", "5e"),
    "expected_trips": ("Expected trips", "5e"),
    "flow_mw": ("Flow, MW", "1"),
    "highest_loading": ("Highest loading before any trip", "0%"),
    "initiating": ("Contingency", "0"),
    "load_lost_mw": ("Load lost, MW", "1"),
    "load_lost_with_devices_mw": ("Load lost with devices, MW", "1"),
    "lost_at_once_mw": ("Load lost before any trip, MW", "1"),
    "lost_to_communication": ("Benefit lost to failing links", "2%"),
    "lowest_voltage_pu": ("Lowest voltage, p.u.", "3"),
    "nominal_reliability": ("Nominal reliability", "8"),
    "probability_saved": ("Probability that the trip is prevented", "6"),
    "range_deg": ("Range, ±°", "1"),
    **{
        f"reliability_{one}": (f"With devices, {one}", "8")
        for one in ("bypass", "capacity", "last", "band")
    },
    "reliability_from_chains": ("Reliability from your chains", "8"),
    "saved_mw": ("Expected load saved, MW", "5e"),
    "silent_cascading_events": ("Links down: contingencies that cascade", "0"),
    "silent_trips_with_no_outage": ("Links down: trips with no outage", "0"),
    "silent_worst_load_lost_mw": ("Links down: worst load lost, MW", "1"),
    "started_mw": ("Expected load lost as an initiating line, MW", "5e"),
    "started_share": ("Share of loss, as an initiating line", "1%"),
    "this_or_worse_with_devices": ("This or worse, with devices", "5e"),
    "time_s": ("Time, s", "2"),
    "times_first": ("Times first to trip", "0"),
}
