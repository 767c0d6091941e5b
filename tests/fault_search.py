"""Random radial networks, and a plain search of the graph for each fault in turn."""

from collections import defaultdict

import numpy as np
import polars as pl

EQUIPMENT = {  # a km and apiece, temporary a km, repair and switching hours
    "line": (0.1, 0.0, 0.3, 5.0, 1.0),
    "cable": (0.03, 0.01, 0.0, 20.0, 2.5),
    "quick": (0.05, 0.0, 0.1, 0.5, 0.75),
    "unswitched": (0.02, 0.0, 0.1, 4.0, None),
    "transformer": (0.0, 0.02, 0.0, 30.0, 0.5),
}
DAMAGE = {"home": ((1, 0.1), (60, 2), (480, 30)), "shop": ((20, 5), (240, 40))}
KINDS = ("disconnect", "fuse", "breaker", "recloser")


def random_network(seed, size=25, remote=True, limits=True):
    random = np.random.default_rng(seed)
    nodes = [f"S{number}" for number in range(random.integers(1, 4))]
    density = random.uniform(0.1, 0.7)

    def device():
        kind = str(random.choice(KINDS, p=[0.55, 0.2, 0.1, 0.15]))
        return (
            "remote " * (remote and random.random() < 0.35) + kind
            if random.random() < density
            else None
        )

    sections = []
    for number in range(size):
        start = nodes[-1] if random.random() < 0.45 else nodes[random.integers(len(nodes))]
        nodes.append(f"N{number}")
        sections.append(
            {
                "section": f"s{number}",
                "from_node": start,
                "to_node": nodes[-1],
                "length_km": round(random.uniform(0.1, 2), 2),
                "equipment": str(random.choice(list(EQUIPMENT)[:4], p=[0.6, 0.2, 0.1, 0.1])),
                "head_device": device(),
                "tail_device": device(),
                "transformer": "transformer" if random.random() < 0.2 else None,
            }
        )
    used = sorted({one[end] for one in sections for end in ("from_node", "to_node")})
    loads = [
        {
            "load_point": f"L{number}",
            "node": str(random.choice(used)),
            "sector": str(random.choice(list(DAMAGE))),
            "customers": int(random.integers(1, 99)),
            "average_mw": 0.1 * (peak := int(random.integers(1, 5))),
            "peak_mw": 0.25 * peak,
        }
        for number in range(size)
    ]
    ties = [
        {
            **dict(
                zip(
                    ("node_a", "node_b"),
                    map(str, random.choice([*used, "external"], 2, False)),
                    strict=True,
                )
            ),
            "capacity_mw": 0.25 * int(random.integers(1, 25))
            if limits and random.random() < 0.5
            else None,
            "remote": bool(random.random() < 0.5),
        }
        for _ in range(random.integers(1, 9))
    ]
    return {
        "sections": [sections[i] for i in random.permutation(size)],
        "load_points": loads,
        "ties": ties,
    }


def as_tables(network):
    roles = ["failures_per_km_year", "failures_per_year", "temporary_per_km_year"]
    equipment = [(name, *data) for name, data in EQUIPMENT.items()]
    damage = [(name, *map(float, point)) for name, curve in DAMAGE.items() for point in curve]
    return {
        name: pl.DataFrame(rows, infer_schema_length=None) for name, rows in network.items()
    } | {
        "equipment": pl.DataFrame(
            equipment, ["equipment", *roles, "repair_h", "switching_h"], orient="row"
        ),
        "damage": pl.DataFrame(damage, ["sector", "duration_min", "cost_per_kw"], orient="row"),
    }


def damage(sector, hours):
    points = [(0, 0), *DAMAGE[sector]]
    after = next(
        (i for i, (minutes, _) in enumerate(points) if minutes > 60 * hours), len(points) - 1
    )
    (t0, c0), (t1, c1) = points[after - 1 : after + 1]
    return c0 + (c1 - c0) * (60 * hours - t0) / (t1 - t0)


class Search:
    """Sections and nodes are both vertices here, and a device lies on the edge above one."""

    def __init__(self, network, sticks=None, fuse_saving=True, remote_h=0.05):
        self.network, self.sticks = network, sticks or {}
        self.fuse_saving, self.remote_h = fuse_saving, remote_h
        self.above, self.device, self.children = {}, defaultdict(str), defaultdict(list)
        for one in network["sections"]:
            for lower, upper, end in (
                (one["section"], one["from_node"], "head_device"),
                (one["to_node"], one["section"], "tail_device"),
            ):
                self.above[lower], self.device[lower] = upper, one[end] or ""
                self.children[upper].append(lower)
        self.supplies = {vertex for vertex in self.children if vertex not in self.above}

    def kind(self, vertex):
        return self.device[vertex].removeprefix("remote ")

    def upward(self, vertex):
        return [vertex, *self.upward(self.above[vertex])] if vertex in self.above else [vertex]

    def under(self, vertex, stop=lambda _: False):
        return {vertex}.union(
            *(self.under(one, stop) for one in self.children[vertex] if not stop(one))
        )

    def clearings(self, vertex):
        chance = 1.0
        for one in self.upward(vertex):
            if one in self.supplies or self.kind(one) in KINDS[1:]:
                stuck = self.sticks.get(self.kind(one), 0)
                yield one, chance * (1 - stuck)
                chance *= stuck

    def picked_up(self, top, ties, can_open):
        """Every branch below `top` that one tie to a live vertex can carry."""
        dead, restored = self.under(top), set()
        for branch in (self.under(one) for one in dead - {top} if can_open(one)):
            load = sum(
                one["peak_mw"] for one in self.network["load_points"] if one["node"] in branch
            )
            for tie in ties:
                for near, far in ((tie["node_a"], tie["node_b"]), (tie["node_b"], tie["node_a"])):
                    if (
                        near in branch
                        and far not in dead
                        and load <= (tie["capacity_mw"] or np.inf)
                    ):
                        restored |= branch
        return restored

    def until_repair(self, vertex):
        top = next(one for one in self.upward(vertex) if self.device[one] or one in self.supplies)
        zone = self.under(top, lambda one: self.device[one])
        links = [*self.above.items()]
        links += [
            (one["node_a"], one["node_b"]) for one in self.network["ties"] if not one["capacity_mw"]
        ]
        live, frontier = set(), {*self.supplies, "external"} - zone
        while frontier:
            live |= frontier
            frontier = (
                {b for pair in links for a, b in (pair, pair[::-1]) if a in frontier} - live - zone
            )
        return self.under(top) - live - self.picked_up(top, self.network["ties"], self.device.get)

    def after_remote(self, vertex, cleared):
        def remote(one):
            return self.device[one].startswith("remote")

        top = next(one for one in self.upward(vertex) if one == cleared or remote(one))
        ties = [tie for tie in self.network["ties"] if tie["remote"]]
        return self.under(top) - self.picked_up(top, ties, remote)

    def outages(self, vertex, repair_h, switching_h, temporary=False):
        """Each way it can go, with its chance and the hours out at each vertex."""
        switched = min(switching_h or np.inf, repair_h)
        for cleared, chance in self.clearings(vertex):
            backup = next(
                (one for one in self.upward(cleared) if self.kind(one) in KINDS[2:]), None
            )
            saved = (
                self.fuse_saving
                and self.kind(cleared) == "fuse"
                and self.kind(backup) == "recloser"
            )
            hours = dict.fromkeys(self.under(backup if saved else cleared), 1 / 60)
            if not temporary:
                hours |= dict.fromkeys(self.under(cleared), min(self.remote_h, switched))
                hours |= dict.fromkeys(self.after_remote(vertex, cleared), switched)
                hours |= dict.fromkeys(self.until_repair(vertex), repair_h)
            elif not saved and self.kind(cleared) != "recloser":
                hours = dict.fromkeys(hours, switched if switching_h else 1 / 60)
            yield chance, hours

    def effects(self):
        """A row for each section, way of failing and load point that is out."""
        for section in self.network["sections"]:
            for name in filter(None, (section["equipment"], section["transformer"])):
                along, apiece, passing, *times = EQUIPMENT[name]
                km = section["length_km"]
                for rate, temporary in ((along * km + apiece, False), (passing * km, True)):
                    for chance, hours in self.outages(section["section"], *times, temporary):
                        for load in self.network["load_points"]:
                            if out := hours.get(load["node"]):
                                often, lasting = rate * chance, out > 5 / 60
                                yield {
                                    "section": section["section"],
                                    **load,
                                    "rate": often * lasting,
                                    "hours": often * out * lasting,
                                    "momentary": often * (not lasting),
                                    "cost": often
                                    * 1000
                                    * load["peak_mw"]
                                    * damage(load["sector"], out),
                                }
