"""The heading and number format of each column that only this study has."""

COLUMNS = {
    "all_connected": ("All connected", "6e"),
    "all_connected_error": ("Its standard error", "4e"),
    "birnbaum_error": ("Birnbaum, standard error", "5e"),
    "criticality": ("Criticality", "2%"),
    **{f"level_{n}": (f"Level {n}", "5e") for n in range(1, 6)},
    "link_reliability": ("Link reliability", "4"),
    "load_share_lost": ("Share of load lost", "1%"),
    "node_reliability": ("Node reliability", "4"),
    "paper_expression": ("Expression of Faza et al.", "5e"),
    **{f"paper_level_{n}": (f"Level {n}, Faza et al.", "5e") for n in range(1, 5)},
    "probability_error": ("Its standard error", "5e"),
    "risk_achievement": ("Risk achievement worth", "2"),
    **{
        f"{prefix}_{name}": (f"{label}, for {aim}", form)
        for prefix, aim in (("supply", "supply"), ("rule", "your rule"))
        for name, label, form in (
            ("birnbaum", "Birnbaum", "5e"),
            ("criticality", "Criticality", "2%"),
            ("risk_achievement", "Risk achievement worth", "2"),
        )
    },
}
