"""The heading and number format of each column that only this study has."""

COLUMNS = {
    "all_paths_listed": ("All its paths are listed", "0"),
    "combined_after": ("Paths combined, after", "6"),
    "combined_before": ("Paths combined, before", "6"),
    "damage": ("Damage", "5e"),
    "exact_after": ("Exact, after", "6"),
    "exact_before": ("Exact, before", "6"),
    "gain": ("Gain", "5e"),
    "game_value": ("Value of the game", "6"),
    "path": ("Path", "plain"),
    "payoff": ("Payoff y", "5"),
    "price": ("Price, {$}", "0"),
    "reliability_after": ("Reliability after", "6"),
    "reliability_before": ("Reliability before", "6"),
    "spent": ("Spent, {$}", "0"),
    "spent_by_other_method": ("Spent by the other method, {$}", "0"),
    "spent_so_far": ("Spent so far, {$}", "0"),
    "strategy": ("Strategy ψ", "1%"),
    "unreliability_after": ("Unreliability after", "5e"),
}
