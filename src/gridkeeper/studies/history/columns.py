"""The heading and number format of each column that only this study has."""

COLUMNS = {
    "alpha": ("α", "4"),
    "asai_without_med": ("ASAI without major days", "4%"),
    "beta": ("β", "4"),
    "caidi_without_med_min": ("CAIDI without major days, min", "1"),
    "cumulative_share": ("Cumulative share", "1%"),
    "customer_minutes_without_med": ("Customer-minutes without major days", "0"),
    "maifi_without_med": ("MAIFI without major days", "3"),
    "outage_minutes": ("Minutes out", "0"),
    "planned_customer_minutes": ("Planned customer-minutes", "0"),
    "planned_saidi_min": ("Planned SAIDI, min", "1"),
    "planned_saifi": ("Planned SAIFI", "3"),
    "saidi_without_med_min": ("SAIDI without major days, min", "2"),
    "saifi_without_med": ("SAIFI without major days", "3"),
    "t_med_customer_minutes": ("Threshold, customer-minutes", "0"),
    "t_med_min": ("T_MED, SAIDI min", "3"),
    "underlying_customer_minutes": ("Underlying customer-minutes", "0"),
    "underlying_saidi_min": ("Underlying SAIDI, min", "1"),
}
