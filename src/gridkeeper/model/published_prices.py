"""Published costs of interruptions, and the index that brings US dollars to another year.

None of the sources says what mix of customers a utility has, so each set's mix is a placeholder.
"""

from gridkeeper.model.assumptions import PUBLISHED
from gridkeeper.model.prices import PriceTable, price_rows

US_CONSUMER_PRICES = dict(
    enumerate(
        (
            *(232.957, 236.736, 237.017, 240.007, 245.120, 251.107, 255.657, 258.811, 270.970),
            *(292.655, 304.702, 313.689, 321.943),
        ),
        start=2013,
    )
)
"""The yearly averages of CPI-U, from the US Bureau of Labor Statistics."""

_SECOND_HAND = "transcribed at second hand"
_LBNL_MINUTES = (5, 30, 60, 240, 480, 960)
_LBNL = {  # the placeholder share, USD a kWh over an hour, and USD a customer at each duration
    "residential": (0.873, 3.3, (3.9, 4.5, 5.1, 9.5, 17.2, 32.4)),
    "small business": (0.12, 295.0, (412, 520, 647, 1880, 4690, 9055)),
    "medium and large business": (0.007, 21.8, (12_952, 15_241, 17_804, 39_458, 84_083, 165_482)),
}
_AER = {  # AUD a kWh, and placeholders for the share and the average kW
    "residential": (41.48, 0.88, 0.65),
    "commercial": (34.39, 0.1, 5),
    "agriculture": (22.25, 0.015, 3),
    "industrial": (33.49, 0.005, 100),
    "residential NSW": (38.53, 0, 0.65),
    "residential VIC": (49.23, 0, 0.65),
    "residential QLD": (36.09, 0, 0.65),
    "residential SA": (48.52, 0, 0.65),
    "residential TAS": (35.69, 0, 0.65),
    "residential ACT": (50.7, 0, 0.65),
    "residential NT": (30.69, 0, 0.65),
    "very large services": (33.1, 0, 10_000),
    "very large industrial": (12.22, 0, 10_000),
    "very large mines": (10.63, 0, 10_000),
    "very large metals": (5.38, 0, 10_000),
}

PUBLISHED_PRICES = {
    "us-lbnl": PriceTable(
        price_rows(
            [
                {
                    "customer_class": name,
                    "duration_min": minutes,
                    "per_customer": cost,
                    "average_kw": round(costs[_LBNL_MINUTES.index(60)] / per_kwh, 2),
                    "share": share,
                }
                for name, (share, per_kwh, costs) in _LBNL.items()
                for minutes, cost in zip(_LBNL_MINUTES, costs, strict=True)
            ]
        ),
        "USD",
        2013,
        f"Sullivan, Schellenberg and Blundell (2015), LBNL-6941E, Table ES-1, {_SECOND_HAND}",
        PUBLISHED,
        frozenset({"share"}),
    ),
    "gb-ofgem": PriceTable(
        price_rows(
            [
                {
                    "customer_class": "all customers",
                    "per_customer": 18.55,
                    "per_customer_minute": 0.45,
                    "lost_load_per_mwh": 21_788,
                }
            ]
        ),
        "GBP",
        2020,
        "Ofgem's cost-benefit values for 2020/21, as in CNAIM 2.1, Table 232, which are not any "
        "company's incentive rates",
        PUBLISHED,
    ),
    "au-aer": PriceTable(
        price_rows(
            [
                {"customer_class": name, "per_kwh": per_kwh, "share": share, "average_kw": kw}
                for name, (per_kwh, share, kw) in _AER.items()
            ]
            + [  # for a feeder table whose regions are the states
                {"customer_class": "residential", "region": name.split()[1]}
                | {"per_kwh": per_kwh, "average_kw": kw}
                for name, (per_kwh, _, kw) in _AER.items()
                if name.startswith("residential ")
            ]
        ),
        "AUD",
        2024,
        "Australian Energy Regulator (2024), values of customer reliability for outages of up to "
        f"12 hours, {_SECOND_HAND}",
        PUBLISHED,
        frozenset({"share", "average_kw"}),
    ),
}
