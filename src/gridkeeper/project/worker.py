"""One run, in a process of its own, which ends when the program that started it does."""

import multiprocessing
import os
import signal
import tempfile
import threading
import traceback
from multiprocessing.connection import Connection
from pathlib import Path

from gridkeeper.confinement import confined_to
from gridkeeper.errors import InputError, InterruptedRunError
from gridkeeper.problems import Problem
from gridkeeper.project.labels import as_labels
from gridkeeper.studies.registry import study_named

BUG = Problem(
    "internal_error",
    "Gridkeeper met a fault of its own. Your files and earlier results are unchanged. The window "
    "that started the app has the details, for a bug report.",
)


def work(root: Path, name: str, config: str, out: Path, report: Connection) -> None:
    """Send each `Progress`, and last the problems that stopped the run, if any did."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    os.chdir(root)
    problems: tuple[Problem, ...] = ()
    try:
        with confined_to(root):
            tempfile.tempdir = tempfile.mkdtemp(prefix=".gridkeeper-", dir=out)
            study = study_named(name)
            resuming = {"checkpoints": out} if study.runs_in_batches else {}
            result = study.function(config=config, progress=report.send, **resuming)
            result._write(out, as_labels, report.send)
    except InputError as error:
        problems = error.problems
    except InterruptedRunError as error:
        problems = (error.problem,)
    except MemoryError:
        problems = (
            Problem("out_of_memory", "The computer ran out of memory. Study less at once."),
        )
    except OSError as error:
        text = f"A file could not be read or written: {error}. Check the disk's space."
        problems = (Problem("cannot_open", text),)
    except Exception:
        traceback.print_exc()
        problems = (BUG,)
    report.send(problems)


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
