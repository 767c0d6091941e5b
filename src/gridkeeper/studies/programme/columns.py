"""The heading and number format of each column that only this study has."""

COLUMNS = {
    "break_even_cost": ("Break-even cost, {$}", "0"),
    "chosen_in_scenarios": ("Chosen in scenarios", "0%"),
    "difference_share": ("Difference", "1%"),
    "gain_of_programme": ("This programme's advantage, {$}", "0"),
    "joint_benefit": ("Joint benefit, {$}", "0"),
    "one_more_unit_buys": ("Marginal benefit of budget", "2"),
    "plain_sum": ("Sum of separate benefits, {$}", "0"),
}
