"""Random programmes, and the worth and the rules of a schedule worked out in plain loops."""

from collections import Counter
from itertools import product

import numpy as np

RATE = 0.08


def random_case(seed, size, years):
    random, rows = np.random.default_rng(seed), []
    for number in range(size):
        recurring, cost = random.random() < 0.3, float(random.integers(-5, 60))
        rows.append(
            {
                "id": f"A{number}",
                "action": "work",
                "region": "NS"[number % 2],
                "cost": cost,
                "recurring": recurring,
                "annual_benefit": round(
                    cost * random.uniform(0.4, 2.5) / (1 if recurring else 3) + 1, 2
                ),
                "life_years": 1 if recurring else random.choice([1, 2.5, 6]),
                "crew_hours": float(random.integers(1, 20)),
                "customer_minutes_saved": float(random.integers(0, 900)),
                "group": f"G{number // 8}" if number % 8 in (0, 1) else None,
                "requires": f"A{number + 1}" if number % 8 == 2 else None,
                "earliest_year": int(random.integers(1, years + 1)) if number % 3 == 0 else 1,
                "mandatory": number == 4 and seed % 7 < 2,
                "forbidden": number == 3 and seed % 5 == 0,
                "risk": None,
                "risk_share": None,
            }
        )
    each = size * 10
    settings = {
        "budget": (each * random.uniform(0.7, 2, years)).round().tolist(),
        "crew_hours": round(each * 0.7),
        "regions": {
            "N": {"floor": round(each / 8) * (seed % 2)},
            "S": {"ceiling": round(each), "crew_hours": round(each / 3)},
        },
    }
    return rows, settings | {"discount_rate": RATE, "scenarios": 0, "gap": 0}


def every_schedule(rows, years):
    """Each action's years, from 1."""
    once = [(), *((year,) for year in range(1, years + 1))]
    often = [tuple(np.flatnonzero(on) + 1) for on in product([0, 1], repeat=years)]
    return product(*(often if row["recurring"] else once for row in rows))


def schedule_of(result, rows):
    funded = result.funded["id", "year"].rows()
    return tuple(tuple(year for name, year in funded if name == row["id"]) for row in rows)


def serving(row, paid, year):
    return sum(
        min(max(row["life_years"] - (year - start), 0), 1) for start in paid if start <= year
    )


def gained(rows, schedule, year, key):
    """Work on a risk loses the shares of it that work on a larger view of that risk removes."""
    on = [(row, serving(row, paid, year)) for row, paid in zip(rows, schedule, strict=True)]
    total = sum(share * row[key] for row, share in on if not row["risk"])
    shared = [row for row, share in on if share and row["risk"]]
    untouched = {}
    for row in sorted(shared, key=lambda row: -row[key] / row["risk_share"]):
        left = untouched.get(row["risk"], 1)
        total += row[key] * left
        untouched[row["risk"]] = left * (1 - row["risk_share"])
    return total


def cost_of(rows, schedule):
    return sum(
        row["cost"] / (1 + RATE) ** (year - 1)
        for row, paid in zip(rows, schedule, strict=True)
        for year in paid
    )


def benefit_of(rows, schedule):
    return sum(
        gained(rows, schedule, year, "annual_benefit") / (1 + RATE) ** (year - 1)
        for year in range(1, 12)
    )


def keeps_the_rules(rows, schedule, settings):
    by_id = {row["id"]: (row, paid) for row, paid in zip(rows, schedule, strict=True)}

    def done(name, year):
        row, paid = by_id[name]
        return year in paid if row["recurring"] else any(start <= year for start in paid)

    for year, budget in enumerate(settings["budget"], 1):
        now = [row for row, paid in by_id.values() if year in paid]

        def total(key, regions="NS", now=now):
            return sum(row[key] for row in now if row["region"] in regions)

        north, south = settings["regions"].values()
        groups = Counter(row["group"] for row in rows if row["group"] and done(row["id"], year))
        due = [
            row
            for row in rows
            if row["mandatory"] and (row["recurring"] or year == len(settings["budget"]))
        ]
        if not (
            total("cost") <= budget
            and total("crew_hours") <= settings["crew_hours"]
            and total("cost", "N") >= north["floor"]
            and total("cost", "S") <= south["ceiling"]
            and total("crew_hours", "S") <= south["crew_hours"]
            and all(year >= row["earliest_year"] and not row["forbidden"] for row in now)
            and max(groups.values(), default=0) <= 1
            and all(
                done(row["requires"], year)
                for row in rows
                if row["requires"] and done(row["id"], year)
            )
            and all(done(row["id"], year) for row in due)
            and (
                "saidi_target_min" not in settings
                or settings["saidi_min"]
                - gained(rows, schedule, year, "customer_minutes_saved")
                / settings["customers_served"]
                <= settings["saidi_target_min"] + 1e-9
            )
        ):
            return False
    return True
