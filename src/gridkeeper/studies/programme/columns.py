"""The heading and number format of each column that only this study has."""

COLUMNS = {
    "chosen_in_scenarios": ("Chosen in scenarios", "0%"),
    "difference_share": ("Difference", "1%"),
    "gain_of_programme": ("The programme gains, {$}", "0"),
    "joint_benefit": ("Together, {$}", "0"),
    "one_more_unit_buys": ("One more unit buys", "2"),
    "plain_sum": ("Plain sum, {$}", "0"),
}
