"""A result in the terminal: the decision, the guesses, and where the rest is."""

from rich.console import Console
from rich.progress import Progress
from rich.table import Table
from rich.text import Text

from gridkeeper.reports.output import Written
from gridkeeper.studies.result import Result


def console(stderr: bool = False) -> Console:
    """Markup is off, since users' text may hold brackets."""
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False, soft_wrap=True)


class ProgressBar:
    """States the plan, and then shows a bar if there is a terminal to show it on."""

    def __init__(self, resumable: bool) -> None:
        self.resumable = resumable
        aside, self.has_resumed = console(stderr=True), False
        self.bar = Progress(
            console=aside, transient=True, disable=not (aside.is_terminal or aside.is_jupyter)
        )

    def __enter__(self) -> "ProgressBar":
        return self

    def __exit__(self, kind: object, *_: object) -> None:
        if self.bar.live.is_started:
            self.bar.stop()
        if kind is KeyboardInterrupt and self.resumable:
            self.bar.console.print("Stopped. The same command resumes from the finished work.")

    def begin(self, total: int, plan: str) -> None:
        self.bar.console.print(f"Starting {plan}.")
        for finished in self.bar.task_ids:
            self.bar.remove_task(finished)
        self.task = self.bar.add_task("Solving", total=total)
        self.bar.start()

    def advance(self, done: int) -> None:
        self.bar.advance(self.task, done)

    def resumed(self) -> None:
        if not self.has_resumed:
            self.bar.console.print(
                "Resuming: batches that an earlier run finished are not repeated."
            )
        self.has_resumed = True


def show(result: Result, written: Written) -> None:
    out, aside = console(), console(stderr=True)
    for source in result._sources:
        guesses = ", ".join(f"{role} = {source.columns[role]}" for role in source.guessed)
        aside.print(f"Read {source.place}", style="bold")
        for note in [f"Guessed columns: {guesses}."] * bool(guesses) + list(source.notes):
            aside.print(f"  {note}", style="dim")
    for warning in result.warnings:
        aside.print(Text.assemble(("Check: ", "yellow"), warning))
    for path in written.kept:
        aside.print(
            Text.assemble(("Kept: ", "yellow"), f"your own file of that name is now {path}")
        )

    out.print(f"\n{written.page.headline}", style="bold")
    out.print(" ".join(written.page.explanation), soft_wrap=False)
    figures = Table.grid(padding=(0, 2))
    for justify in ("left", "right", "left"):
        figures.add_column(justify=justify)
    for figure in written.page.figures:
        figures.add_row(
            Text(f"  {figure.label}"), Text(figure.value, "bold"), Text(figure.detail, "dim")
        )
    out.print(figures)
    out.print(f"\nReport: {written.report.resolve()}")
