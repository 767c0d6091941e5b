"""The heading and number format of each column that only this study has."""

COLUMNS = {
    "damage": ("Damage", "5e"),
    "gain": ("Gain", "5e"),
    "game_value": ("Value of the game", "6"),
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
