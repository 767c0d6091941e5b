"""The requests and the settings as rules, each with the words that name it to the user."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from gridkeeper.arrays import Ints
from gridkeeper.errors import InputError
from gridkeeper.methods.scheduling.board import Board, Placing
from gridkeeper.methods.scheduling.rules import Kind, Rule, Rules
from gridkeeper.model.text import id_key
from gridkeeper.model.year import OutageRequest
from gridkeeper.problems import Problem
from gridkeeper.studies.schedule.settings import ScheduleSettings
from gridkeeper.wording import count, listing, quote, suggestion

_NAMED = 12


def rules_of(requests: list[OutageRequest], weeks: int, settings: ScheduleSettings) -> Rules:
    if long := [one.name for one in requests if one.weeks > weeks]:
        text = (
            f"The load has {count(weeks, 'week')}, and these outages are longer: {listing(long)}."
        )
        raise InputError(
            Problem("conflicting_rules", text, "Shorten them, or give a longer {hourly_load}.")
        )
    every = [*_of_each(requests, weeks), *_shared(requests, settings)]
    return Rules(np.array([one.weeks for one in requests]), weeks, every)


def _of_each(requests: list[OutageRequest], weeks: int) -> Iterator[Rule]:
    for job, one in enumerate(requests):
        name = f"{one.name}, of {count(one.weeks, 'week')},"
        if one.is_fixed and one.start is not None:
            yield Rule(
                Kind.WINDOW,
                (job,),
                f"{name} is fixed to start in week {one.start + 1}",
                one.start,
                one.start,
            )
        if one.earliest > 0 or one.latest < weeks - 1:
            words = f"{name} must lie within weeks {one.earliest + 1} to {one.latest + 1}"
            yield Rule(Kind.WINDOW, (job,), words, one.earliest, one.latest - one.weeks + 1)
        for first in one.after:
            yield Rule(
                Kind.ORDER,
                (first, job),
                f"{name} must start after {requests[first].name} has ended",
            )


def _shared(requests: list[OutageRequest], settings: ScheduleSettings) -> Iterator[Rule]:
    def names(jobs: list[int] | tuple[int, ...]) -> str:
        return listing([requests[job].name for job in jobs], _NAMED)

    pairs = {
        tuple(sorted((job, other))) for job, one in enumerate(requests) for other in one.not_with
    }
    for pair in sorted(pairs):
        words = " and ".join(requests[job].name for job in pair) + " may not overlap"
        yield Rule(Kind.AT_ONCE, pair, words, high=1)
    of_part, of_crew, called = defaultdict(list), defaultdict(list), dict[str, str]()
    for job, one in enumerate(requests):
        of_part[one.part].append(job)
        for name in filter(None, map(str.strip, (one.crew or "").split(";"))):
            of_crew[id_key(name)].append(job)
            called.setdefault(id_key(name), name)
    for jobs in (jobs for jobs in of_part.values() if jobs[1:]):
        yield Rule(
            Kind.AT_ONCE,
            tuple(jobs),
            f"the outages of one component may not overlap: {names(jobs)}",
            high=1,
        )
    for name in (name for name in settings.crews if id_key(name) not in of_crew):
        hint = suggestion(name, called.values())
        text = f"crews: no request has the crew {quote(name)}.{hint}"
        raise InputError(Problem("unknown_name", text, setting="crews", value=name))
    sizes = {id_key(name): size for name, size in settings.crews.items()}
    for key, jobs in of_crew.items():
        size, crew = sizes.get(key, 1), quote(called[key])
        words = f"crew {crew} can work on {count(size, 'outage')} at a time, of {names(jobs)}"
        yield Rule(Kind.AT_ONCE, tuple(jobs), words, high=size)
    if most := settings.max_outages_at_once:
        words = f"no week may have more than {count(most, 'outage')}"
        yield Rule(Kind.AT_ONCE, tuple(range(len(requests))), words, high=most)


def some_schedule(rules: Rules) -> Ints:
    """Or else an error that names the rules in conflict."""
    if (start := rules.any_schedule(rules.rules)) is not None:
        return start
    conflict = rules.conflict()
    these = "these rules together. Relax any one of them" if conflict[1:] else "this rule. Relax it"
    lines = "".join(f"\n  - {rule.words}" for rule in conflict)
    raise InputError(
        Problem(
            "conflicting_rules",
            f"No schedule of {count(rules.weeks, 'week')} can keep {these}:{lines}",
        )
    )


def cap_refusal(placing: Placing, requests: list[OutageRequest], is_proven: bool) -> InputError:
    board, cap = Board(placing), f"{placing.week_cap:,g} MWh"
    alone = [one.name for job, one in enumerate(requests) if board.choices(job)[2].min() > 0]
    if alone:
        text = (
            f"Even alone, each of these outages takes a week over the cap of {cap}, wherever its "
            f"rules let it start: {listing(alone, _NAMED)}."
        )
    elif is_proven:
        text = (
            f"Each outage alone can keep within the weekly cap of {cap}, but under their rules "
            "they cannot all do so."
        )
    else:
        text = (
            f"No schedule was found that keeps every week within the cap of {cap}. A larger "
            "search_steps may yet find one."
        )
    remedy = "Raise {max_week_eens_mwh}, or leave it out to see the riskiest weeks."
    return InputError(Problem("conflicting_rules", text, remedy))
