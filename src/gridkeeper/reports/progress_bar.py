"""A study's progress in a terminal or a notebook."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext

from rich import progress as bars

from gridkeeper.progress import Progress
from gridkeeper.reports.console import console


@contextmanager
def progress_bar() -> Iterator[Callable[[Progress], None]]:
    """Yields the callback that moves the bar. With no terminal, only messages are printed."""
    aside = console(stderr=True)
    columns = (
        bars.SpinnerColumn("line"),
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.TaskProgressColumn(),
        bars.TimeElapsedColumn(),
        bars.TimeRemainingColumn(),
    )
    is_seen = aside.is_terminal or aside.is_jupyter
    bar = bars.Progress(
        *columns, console=aside, transient=True, refresh_per_second=5, redirect_stdout=False
    )

    def show(progress: Progress) -> None:
        if progress.message:
            aside.print(progress.message)
        task = next(iter(bar.tasks), None)
        if task and task.description == progress.stage and task.completed <= progress.done:
            bar.update(task.id, completed=progress.done)
            return
        if task:
            bar.remove_task(task.id)
        bar.add_task(progress.stage, total=progress.total, completed=progress.done)

    with bar if is_seen else nullcontext():
        yield show
