"""Mutation testing of the code that produces money: does some test fail for each small error?

Each TOML file in this folder has a table for each module, by its path in src/gridkeeper:

    ["studies/plan/actions.py"]
    tests = ["money/test_tasks.py"]
    functions = ["proposed"]  # if not all of them
    named = [{ name = "...", function = "proposed", old = "EXPRESSION", new = "EXPRESSION" }]
    accepted."proposed: 25 in" = "Why the mutant of this name, or all that start so, may survive."

Share results between tests through fixtures, not functools.cache, and build no Polars frame while a
test module is imported. It needs fork, so not Windows. mutmut forks after it has run the tests,
which deadlocks Polars, and Cosmic Ray rewrites the source and starts Python afresh for each mutant.
"""

import argparse
import gc
import json
import os
import sys
import time
import tomllib
from collections import Counter
from functools import partial
from pathlib import Path

import pytest

from mutants import SOURCE, functions_of, install, loaded, mutants_of
from trials import NoTracebacks, first_failure, in_child, traces_of

TESTS = Path(__file__).parents[1]
KILLS = TESTS.parent / ".pytest_cache" / "mutation"
"""The test that last killed each mutant, which is tried first the next time."""


class Campaign:
    """A pytest plugin that tries the mutants, in place of running the tests once."""

    def __init__(self, targets, options):
        self.targets, self.options, self.is_clean = targets, options, False

    def pytest_runtestloop(self, session):
        if session.testsfailed or not session.items:
            pytest.exit("The tests could not be collected. Run them with pytest to see why.")
        files = {loaded(module).__file__ for module in self.targets}
        self.traces = traces_of(session.items, files)
        functions = {module: functions_of(module) for module in self.targets}
        gc.freeze()  # or each child would copy every page while collecting garbage
        faults = [self._try_module(one, functions[one], session.items) for one in self.targets]
        self.is_clean = not any(faults)
        return True

    def _try_module(self, module, functions, tests):
        target, start, tally = self.targets[module], time.monotonic(), Counter()
        record, accepted = KILLS / f"{module}.json", tuple(target.get("accepted", ()))
        kills = json.loads(record.read_text("utf-8")) if record.exists() else {}
        tests = [one for one in tests if one.path in {TESTS / name for name in target["tests"]}]
        mutants, recent = mutants_of(module, target.get("named", ())), []
        excused = {key: _named_by(key, mutants) for key in accepted}
        wanted = tuple(f"{name}:" for name in target.get("functions", ())) or ""
        for mutant in mutants:
            if self.options.only not in mutant.name or not mutant.name.startswith(wanted):
                continue
            if any(mutant.name in names for names in excused.values()):
                tally["accepted"] += 1
            elif self.options.survivors and kills.get(mutant.name):
                tally["killed"] += 1
            else:
                likely = [kills.get(mutant.name), *recent[::-1][:2]]
                covering = self._covering(mutant, tests, likely)
                kills[mutant.name] = killer = self._killer(mutant, functions, covering)
                tally["killed" if killer else "survived"] += 1
                if killer:
                    recent = [*(one for one in recent if one != killer), killer]
                if not killer or "::" not in killer:
                    verdict = killer or ("SURVIVED" if covering else "NOT RUN")
                    print(f"  {verdict}, line {mutant.old.lineno}: {mutant.name}")
        stale = [key for key, names in excused.items() if not names]
        for key in stale:
            print(f"  ACCEPTED, but there is no such mutant: {key}")
        counts = ", ".join(f"{tally[name]} {name}" for name in ("killed", "accepted", "survived"))
        print(f"{module}: {tally.total()} mutants, {counts} ({time.monotonic() - start:.0f} s)")
        record.parent.mkdir(parents=True, exist_ok=True)
        record.write_text(json.dumps(kills), "utf-8")
        return tally["survived"] + len(stale)

    def _covering(self, mutant, tests, likely):
        def covers(test):
            lines = self.traces[test.nodeid].lines[loaded(mutant.module).__file__]
            return mutant.is_constant or not lines.isdisjoint(mutant.lines)

        def rank(test):
            return [*likely, test.nodeid].index(test.nodeid), self.traces[test.nodeid].seconds

        return sorted(filter(covers, tests), key=rank)

    def _killer(self, mutant, functions, tests):
        limit_s = 10 + 3 * sum(self.traces[test.nodeid].seconds for test in tests)
        return in_child(partial(_try, mutant, functions, tests), limit_s) if tests else None


def _named_by(key, mutants):
    """The mutant of just this name, or else all whose names start with it."""
    names = {one.name for one in mutants if one.name.startswith(key)}
    return {key} if key in names else names


def _try(mutant, functions, tests):
    install(mutant, functions)
    return first_failure(tests)


def main():
    parser = argparse.ArgumentParser(
        "tests/mutation", description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("modules", nargs="*", help="parts of modules' paths; by default, all")
    parser.add_argument("--only", default="", help="only mutants with this in their names")
    parser.add_argument("--survivors", action="store_true", help="skip those killed last time")
    options = parser.parse_args()
    targets = {
        module: target
        for file in sorted(Path(__file__).parent.glob("*.toml"))
        for module, target in tomllib.loads(file.read_text("utf-8")).items()
        if any(part in module for part in options.modules or [""])
    }
    if not targets:
        parser.error("no listed module has such a path")
    # Before any library starts, as threads would not survive the fork.
    os.environ |= {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", "POLARS_MAX_THREADS": "1"}
    sys.stdout.reconfigure(line_buffering=True)
    sys.path.insert(0, str(SOURCE.parent))
    files = sorted({str(TESTS / name) for target in targets.values() for name in target["tests"]})
    campaign = Campaign(targets, options)
    flags = ["-qq", "--capture=no", "--no-summary", "--assert=plain", "-m", "not thorough"]
    flags += ["-p", "no:cacheprovider", "-p", "no:faulthandler"]
    pytest.main([*files, *flags], [campaign, NoTracebacks()])
    return 0 if campaign.is_clean else 1


if __name__ == "__main__":
    sys.exit(main())
