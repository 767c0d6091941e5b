"""How the reports of a year's supply write their figures."""

import numpy as np

from gridkeeper.reports.page import Figure, amount


def few_digits(value: float) -> str:
    """Three significant digits, or the whole number. Under a billionth is rounding."""
    short = float(f"{round(value, 9):.3g}")
    return amount(value) if value >= 100 else np.format_float_positional(short, trim="-")


def sampled_figure(label: str, value: float, error: float | None) -> Figure:
    detail = (
        f"± {few_digits(float(f'{error:.2g}'))} standard error" if error else "no sampling error"
    )
    return Figure(label, few_digits(value), detail)
