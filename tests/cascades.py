"""Synthetic meshed cases, and a cascade worked out afresh at each stage by PYPOWER."""

import copy

import networkx as nx
import numpy as np

from gridkeeper.examples.rts import case_text
from gridkeeper.studies.cascade.base_case import base_case_of
from gridkeeper.studies.cascade.inputs import gather_cascade

from networks import small_case
from peers import runpf


def random_case(seed, buses=12, extra=7):
    """With taps, a phase shifter, parallel lines and spurs, and no ratings."""
    random = np.random.default_rng(seed)
    ends = [(int(random.integers(1, bus)), bus) for bus in range(2, buses + 1)]
    ends += [tuple((random.choice(buses, 2, replace=False) + 1).tolist()) for _ in range(extra)]
    loads = dict(enumerate(random.uniform(5, 60, buses).round(), 1))
    units = [(bus, sum(loads.values()) * share, 1) for bus, share in ((1, 0.9), (5, 0.3), (9, 0.2))]
    case = small_case(loads, units, [(*pair, 0) for pair in ends])
    case["gen"][:, 1] = case["gen"][:, 8] / 2
    case["bus"][[4, 8], 1] = 2
    case["branch"][:, 3] = random.uniform(0.03, 0.2, len(ends))
    case["branch"][-2:, 8], case["branch"][-1, 9] = (0.95, 1.05), 3
    return case


def saved(case, folder):
    path = folder / "case.m"
    path.write_text(case_text(case, "A synthetic case."))
    return path


def grid_of(case, **settings):
    return base_case_of(gather_cascade(None, {"case": case, **settings})).grid


def fresh_flows(case, lost, injection, shifts=()):
    """By branch, and the most that any island's slack bus had to make up."""
    case = copy.deepcopy(case)
    bus, branch = case["bus"], case["branch"]
    branch[list(lost), 10] = 0
    for line, degrees in shifts:
        branch[line, 9] -= degrees
    graph = nx.Graph(branch[branch[:, 10] > 0, :2].tolist())
    flows, imbalance = np.zeros(len(branch)), abs(injection[~np.isin(bus[:, 0], graph)]).sum()
    bus[:, 1], bus[:, 2], bus[:, 4] = 1, -injection, 0
    for island in nx.connected_components(graph):
        buses = bus[np.isin(bus[:, 0], [*island])]
        inside = np.isin(branch[:, 0], [*island]) & (branch[:, 10] > 0)
        slack = case["gen"][:1].copy()
        slack[0, :2], buses[0, 1] = (buses[0, 0], 0), 3
        part = {"version": "2", "baseMVA": case["baseMVA"], "gen": slack}
        solved, _ = runpf(part | {"bus": buses, "branch": branch[inside]})
        flows[inside] = solved["branch"][:, 13]
        imbalance = max(imbalance, abs(solved["gen"][0, 1]))
    return flows, imbalance
