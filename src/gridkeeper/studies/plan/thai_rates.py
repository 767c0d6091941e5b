"""The energy rates of Teera-achariyakul and Rerkpreedapong (2022), at their exchange rate.

They are for Thailand, and serve as placeholders. Every report that uses them says so.
"""

from collections.abc import Collection
from math import fsum


def _mean(values: Collection[float]) -> float:
    return fsum(values) / len(values)


THAI = "Teera-achariyakul and Rerkpreedapong (2022), for Thailand"
USD_PER_BAHT = 0.028
_ZONES = ("industrial", "metropolitan", "urban", "suburban", "rural")
_TABLE_4 = (  # baht a kWh, for regions 1 to 12
    (125.12, 65.52, 72.65, 103.07, 94.25),
    (154.54, 80.92, 89.74, 127.3, 116.4),
    (None, 71.56, 79.35, 112.57, 102.93),
    (None, 48.26, 53.52, 75.92, 69.42),
    (None, 45.25, 50.17, 71.18, 65.09),
    (121.42, 63.58, 70.5, 100.02, 91.45),
    (79.83, 41.8, 46.35, 65.76, 60.13),
    (77.64, 40.66, 45.08, 63.96, 58.48),
    (104.34, 54.63, 60.59, 85.95, 78.59),
    (110.61, 57.92, 64.23, 91.12, 83.32),
    (None, 44.8, 49.68, 70.47, 64.44),
    (105.16, 55.07, 61.07, 86.63, 79.21),
)
THAI_RATES_BAHT = [
    {zone: rate for zone, rate in zip(_ZONES, region, strict=True) if rate} for region in _TABLE_4
]
OTHER_ZONE = "other"
_MEAN_RATES = {
    zone: round(USD_PER_BAHT * _mean([one[zone] for one in THAI_RATES_BAHT if zone in one]), 2)
    for zone in _ZONES
}
THAI_RATES = _MEAN_RATES | {OTHER_ZONE: round(_mean(_MEAN_RATES.values()), 2)}
