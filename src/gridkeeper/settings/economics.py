"""The economics that every study takes: its money, its discount rate and its prices."""

from typing import Annotated

from gridkeeper.settings.kinds import Amount, Positive, ShareBelowOne, Texts
from gridkeeper.settings.options import FLAG, Flag, Limits, Settings, input_file, option

USUAL_DISCOUNT_RATE = 0.05
CURRENCY = "The currency of all costs and prices."
DISCOUNT_RATE = "The real discount rate, such as 0.05 for 5% a year."


class EconomicSettings(Settings):
    """The keys of an economics file. A study may give one of them a default of its own."""

    currency: str = option("USD", CURRENCY, flag=FLAG)
    price_year: Annotated[int, Limits(ge=1950, le=2200)] | None = option(
        None,
        "The year in whose money costs are stated. Unset: that of the table of prices.",
        unit="year",
        flag=FLAG,
    )
    discount_rate: ShareBelowOne | None = option(
        None,
        f"{DISCOUNT_RATE} A study of a single year does not use it.",
        unit="share/year",
        is_placeholder=True,
        flag=FLAG,
    )
    price_table: str | None = input_file(
        "What interruptions cost customers: a sheet of your own prices, or one of the published "
        "sets us-lbnl, gb-ofgem and au-aer.",
        Flag("prices", "NAME|FILE"),
    )
    price_factor: Positive | None = option(
        None,
        "A factor on the table of prices, to bring it to your currency and price year. Unset: US "
        "dollars follow the consumer price index, and other money is left as it is.",
        unit="factor",
        flag=FLAG,
    )
    customer_mix: dict[str, Amount] = option(
        {},
        "The share or number of your customers in each class of the table of prices. It is used "
        "wherever an input does not give their classes.",
        unit="share",
        flag=Flag(metavar="residential=0.9"),
    )
    interruption_price: Positive | None = option(
        None,
        "The value of lost load: the price of a MWh not served. Unset: that of the table of "
        "prices.",
        unit="currency/MWh",
        flag=FLAG,
    )


class Provenance(Settings):
    economics: str | None = input_file(
        "A TOML file that states the currency, price year, discount rate and prices once, for "
        "every study. It wins over the study file."
    )
    confirmed: Texts = option(
        (), "The settings whose built-in values you accept as your own, and not as placeholders."
    )
