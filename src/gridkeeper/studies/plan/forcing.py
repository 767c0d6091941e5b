"""Work that the user forces into the plan, or out of it."""

from dataclasses import replace

import polars as pl

from gridkeeper.problems import verbatim
from gridkeeper.reports.page import money
from gridkeeper.settings.options import conflict
from gridkeeper.studies.common.naming import named_by
from gridkeeper.studies.plan.task_options import TaskOptions
from gridkeeper.wording import listing


def with_forced(options: TaskOptions, feeders: pl.Series) -> TaskOptions:
    settings = options.settings
    if not (settings.mandatory or settings.forbidden):
        return options
    tasks = pl.Series([task.name for task in settings.tasks])
    work = pl.DataFrame({"feeder": feeders[options.feeder], "task": tasks[options.task]})
    work = work.with_columns(id=pl.format("{}: {}", "feeder", "task"))
    mandatory, forbidden = (
        named_by(work, getattr(settings, key), ("id", "feeder", "task"), key).to_numpy()
        for key in ("mandatory", "forbidden")
    )
    if (both := work["id"].filter(mandatory & forbidden)).len():
        raise conflict(
            f"{verbatim(listing(both))} would be both {{mandatory}} and {{forbidden}}. Name it in "
            "one."
        )
    forced = replace(options, mandatory=mandatory, forbidden=forbidden)
    if settings.budget is not None and forced.committed > settings.budget * (1 + 1e-12):
        cost = verbatim(money(forced.committed, settings.currency))
        raise conflict(f"The work in {{mandatory}} costs {cost}. Raise {{budget}}, or name less.")
    return forced
