"""Starting, watching and stopping runs. Each is in another process, and outlives its page."""

import multiprocessing
import shutil
import threading
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import count
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from pathlib import Path
from typing import Any

import tomlkit

from gridkeeper.confinement import permitted
from gridkeeper.problems import Problem, to_record
from gridkeeper.progress import Progress
from gridkeeper.project.documents import one_at_a_time, written_whole
from gridkeeper.project.folder import RESULTS, Project
from gridkeeper.project.inventory import Inventory
from gridkeeper.project.runs import Record, Run, runs_in
from gridkeeper.project.worker import work
from gridkeeper.readers.results.summary import StoredWarning
from gridkeeper.studies.declaration import Study

_SECONDS_TO_TIDY = 5
_DIED = Problem(
    "worker_crash",
    "The run's process stopped without a word, as it does when the computer runs out of memory.",
)


@dataclass
class Job:
    process: BaseProcess
    progress: Progress = field(default=Progress("Starting"))
    message: str = ""
    """The latest that the study has announced."""
    is_cancelled: bool = False
    is_interrupted: bool = False
    ended: threading.Event = field(default_factory=threading.Event)


class Jobs:
    def __init__(self) -> None:
        self._running: dict[Path, Job] = {}

    def of(self, run: Run) -> Job | None:
        return self._running.get(run.folder)

    def start(
        self, project: Project, study: Study, values: Mapping[str, Any], follows: str | None = None
    ) -> str:
        """Return the run's name. It takes the place, and any checkpoints, of an unfinished one."""
        settings = tomlkit.dumps(values)
        record = Record(study=study.name, started=time.time(), settings=settings, follows=follows)
        with one_at_a_time:
            own = [one for one in runs_in(Inventory(project)) if one.study == study]
            for run in own:
                if self.of(run) and run.record.settings == settings:  # a second click
                    return run.name
            stopped = (one.name for one in own if not (one.is_finished or self.of(one)))
            name = next(stopped, None) or _new_name(project, study, own)
            self._launch(project, name, record)
        return name

    def resume(self, run: Run) -> None:
        with one_at_a_time:
            if not (run.is_finished or self.of(run)):
                again: dict[str, Any] = {"ending": None, "problems": [], "started": time.time()}
                self._launch(run.project, run.name, run.record.model_copy(update=again))

    def cancel(self, run: Run) -> None:
        """Batches and results are written whole, so the process can be stopped at any moment."""
        if job := self.of(run):
            job.is_cancelled = True
            job.process.kill()
            job.ended.wait()

    def interrupt_all(self) -> None:
        for job in [*self._running.values()]:
            job.is_interrupted = True
            job.process.kill()
            job.ended.wait()

    def _launch(self, project: Project, name: str, record: Record) -> None:
        folder = project.path(name)
        for path in folder.rglob("*"):  # a folder that came from elsewhere may hold links
            permitted(path)
        record.save(folder)
        # Its paths are relative to the project's folder, so this copy must lie there too.
        config = permitted(project.root / f".gridkeeper-{folder.name}.toml")
        with written_whole(config) as file:
            file.write(record.settings.encode())
        context = multiprocessing.get_context("spawn")
        receiver, sender = context.Pipe(duplex=False)
        arguments = (project.root, record.study, config.name, folder, sender)
        job = Job(context.Process(target=work, args=arguments))
        job.process.start()
        sender.close()
        self._running[folder] = job
        watched = (job, receiver, folder, config, record)
        threading.Thread(target=self._watch, args=watched, daemon=True).start()

    def _watch(
        self, job: Job, receiver: Connection, folder: Path, config: Path, record: Record
    ) -> None:
        try:
            problems = _follow(job, receiver)
            config.unlink(missing_ok=True)
            for scratch in folder.glob(".gridkeeper-*"):
                shutil.rmtree(scratch, ignore_errors=True)
            if not problems:
                record.ending = "finished"
            elif job.is_cancelled:
                record.ending = "cancelled"
            elif not job.is_interrupted:
                record.ending = "failed"
                record.problems = [StoredWarning(**to_record(one)) for one in problems]
            record.save(folder)
        finally:
            del self._running[folder]
            job.ended.set()
            job.process.join(_SECONDS_TO_TIDY)
            job.process.kill()


def _follow(job: Job, receiver: Connection) -> tuple[Problem, ...]:
    """The run's own workers may hold the pipe open, so the process is watched as well."""
    with receiver, suppress(EOFError, OSError):
        while receiver in multiprocessing.connection.wait([receiver, job.process.sentinel]):
            if not isinstance(news := receiver.recv(), Progress):
                return tuple(news)
            job.progress, job.message = news, news.message or job.message
    return (_DIED,)


def _new_name(project: Project, study: Study, own: list[Run]) -> str:
    endings = (one.name.rpartition("-")[2] for one in own)
    last = max((int(one) for one in endings if one.isdecimal() and len(one) < 4), default=0)
    names = (f"{RESULTS}/{study.name}-{number}" for number in count(last + 1))
    return next(name for name in names if not project.path(name).exists())
