"""Running collected tests in forked children.

The parent never runs a test, since a fork deadlocks once Polars has started its threads.
"""

import os
import pickle
import signal
import sys
import tempfile
import time
import traceback
from collections import defaultdict
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

import pytest
from _pytest.runner import runtestprotocol

STOPPED = "a timeout or a crash"
_BASELINE_LIMIT_S = 600


def in_child(work, limit_s):
    """What `work` returns in a forked copy of this process, or STOPPED."""
    sys.stdout.flush()
    with tempfile.TemporaryDirectory() as folder:
        answer = Path(folder, "answer")
        if not (child := os.fork()):
            try:
                tempfile.tempdir = folder
                signal.alarm(int(limit_s))
                answer.write_bytes(pickle.dumps(work()))
            except BaseException:
                answer.write_bytes(pickle.dumps(RuntimeError(traceback.format_exc())))
            finally:
                os._exit(0)
        os.waitpid(child, 0)
        found = pickle.loads(answer.read_bytes()) if answer.exists() else STOPPED
    if isinstance(found, RuntimeError):  # the tool's own fault must not pass for a kill
        raise found
    return found


def first_failure(tests):
    for test, following in zip(tests, [*tests[1:], None], strict=True):
        if any(report.failed for report in runtestprotocol(test, False, following)):
            return test.nodeid
    return None


class NoTracebacks:
    """Describing a failure takes pytest longer than most of the tests do."""

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_makereport(self, item, call):
        is_skip = call.excinfo and call.excinfo.errisinstance(pytest.skip.Exception)
        outcome = "skipped" if is_skip else "failed" if call.excinfo else "passed"
        return pytest.TestReport(item.nodeid, item.location, {}, outcome, None, call.when)


@dataclass(frozen=True)
class Trace:
    """What a test runs, with its fixtures."""

    lines: dict[str, set[int]]
    seconds: float


def traces_of(tests, files):
    """Run the tests unchanged, and then import here all that they imported."""
    _check_forking()
    found = in_child(lambda: _Tracer(files).run(tests), _BASELINE_LIMIT_S)
    if isinstance(found, str):
        pytest.exit(f"The tests fail with no mutant: {found}")
    traces, modules = found
    for name in modules:
        with suppress(Exception):
            import_module(name)
    _check_forking()
    return traces


def _check_forking():
    """A deadlock would otherwise pass for the death of every mutant."""
    polars = import_module("polars")

    def query():
        return polars.LazyFrame({"a": [2, 1]}).group_by("a").len().collect().height

    if in_child(query, 10) == STOPPED:
        pytest.exit(
            "Polars has run while a module was imported. Build frames in tests or fixtures."
        )


class _Tracer:
    """A shared fixture runs only once, so its lines are kept apart and given to all its users."""

    def __init__(self, files):
        self.files, self.running = files, []
        self.lines, self.seconds = defaultdict(set), defaultdict(float)

    def run(self, tests):
        tests[0].config.pluginmanager.register(self)
        sys.settrace(self._on_call)
        for test, following in zip(tests, [*tests[1:], None], strict=True):
            with self._recording(test.nodeid):
                if any(report.failed for report in runtestprotocol(test, False, following)):
                    return test.nodeid
        sys.settrace(None)
        return {test.nodeid: self._trace(test) for test in tests}, list(sys.modules)

    @pytest.hookimpl(wrapper=True)
    def pytest_fixture_setup(self, fixturedef):
        if fixturedef.scope == "function":
            return (yield)
        with self._recording(fixturedef.argname):
            return (yield)

    @contextmanager
    def _recording(self, name):
        self.running.append(name)
        start = time.process_time()
        try:
            yield
        finally:
            spent = time.process_time() - start
            self.seconds[self.running.pop()] += spent
            if self.running:
                self.seconds[self.running[-1]] -= spent

    def _on_call(self, frame, event, argument):
        return self._on_line if frame.f_code.co_filename in self.files else None

    def _on_line(self, frame, event, argument):
        self.lines[self.running[-1]].add((frame.f_code.co_filename, frame.f_lineno))
        return self._on_line

    def _trace(self, test):
        parts, lines = [test.nodeid, *test.fixturenames], {file: set() for file in self.files}
        for part in parts:
            for file, line in self.lines[part]:
                lines[file].add(line)
        return Trace(lines, sum(self.seconds[part] for part in parts))
