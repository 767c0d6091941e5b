"""The frontier chain against Graphillion, and both commands on the cases in the folder given."""

import sys
import tempfile
from pathlib import Path

import numpy as np

from gridkeeper.methods.graph.exact import BddBuilder
from gridkeeper.studies.common.graph.inputs import gather_graph

from peers import graphillion_reliability
from timing import GRIDKEEPER, median_seconds, run, seconds, verdict

cases = Path(sys.argv[1])
if not cases.is_dir():
    sys.exit(f"Skipped: {cases} does not exist.")
named = gather_graph(None, {"graph": cases / "case118.m", "link_reliability": 0.99}).named
graph, failing = named.graph, named.unreliability
peer, of_links, everyone = (
    graphillion_reliability(graph.ends),
    failing[: graph.links],
    range(graph.nodes),
)
found = {}


def all_at_once() -> None:
    found["ours"] = BddBuilder(graph, 1).connected().gradient(failing)[1][: graph.links]


def one_by_one() -> None:
    """Reliability is linear in each link's, so one further call for each is enough."""
    intact = peer(of_links, everyone)
    perfect = [
        peer(of_links * (np.arange(graph.links) != link), everyone) for link in range(graph.links)
    ]
    found["theirs"] = (np.array(perfect) - intact) / of_links


ours, theirs = median_seconds(all_at_once, 5), seconds(one_by_one)
difference = np.abs(found["ours"] - found["theirs"]).max()
print(
    f"{graph.links} importances: {ours:.3f} s, Graphillion {theirs:.2f} s, differing by "
    f"{difference:.0e}"
)
verdict("  Graphillion ÷ Gridkeeper", theirs / ours, at_least=5)
measure = BddBuilder(graph, 1).connected()
ours, theirs = (
    median_seconds(lambda: measure(failing), 99),
    median_seconds(lambda: peer(of_links, everyone), 29),
)
print(f"One more evaluation: {1000 * ours:.2f} ms, Graphillion {1000 * theirs:.1f} ms")
verdict("  Graphillion ÷ Gridkeeper", theirs / ours, at_least=10)

with tempfile.TemporaryDirectory() as out:
    for command, case, *flags in (
        ("connectivity", "case118.m"),
        ("allocate", "case118.m", "--budget=0.3", "--source-reliability=0.98"),
        ("connectivity", "pglib_opf_case1354_pegase.m"),
    ):
        taken, peak = run(
            [
                *GRIDKEEPER,
                command,
                str(cases / case),
                "--link-reliability=0.99",
                *flags,
                "--out",
                out,
            ]
        )
        verdict(f"{command} on {case} in {taken:.0f} s, GB", peak, at_most=2)
