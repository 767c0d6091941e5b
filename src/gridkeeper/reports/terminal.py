"""A result in the terminal: the decision, the guesses, and where the rest is."""

from itertools import groupby

from rich.table import Table
from rich.text import Text

from gridkeeper.model.source import Source
from gridkeeper.reports.console import console
from gridkeeper.reports.output import Written
from gridkeeper.wording import listing


def show(written: Written) -> None:
    document = written.document
    out, aside = console(), console(stderr=True)
    for (name, notes), alike in groupby(document.sources, lambda one: (one.name, _how_read(one))):
        first, *others = alike
        sheets = listing((one.sheet for one in (first, *others)), 12)
        aside.print(
            f"Read {name}, sheets {sheets}" if first.sheet and others else f"Read {first.place}",
            style="bold",
        )
        for note in notes:
            aside.print(f"  {note}", style="dim")
    for warning in document.warnings:
        aside.print(Text.assemble(("Check: ", "yellow"), warning))
    for path in written.kept:
        aside.print(
            Text.assemble(("Kept: ", "yellow"), f"your own file of that name is now {path}")
        )

    out.print(f"\n{document.page.headline}", style="bold")
    out.print(" ".join(document.page.opening), soft_wrap=False)
    findings = Table.grid(padding=(0, 1))
    findings.add_column()
    findings.add_column(overflow="fold")
    for finding in document.page.findings:
        findings.add_row("  -", Text(finding))
    out.print(findings, "", sep="", soft_wrap=False)
    figures = Table.grid(padding=(0, 2))
    for justify in ("left", "right", "left"):
        figures.add_column(justify=justify)
    for figure in document.page.figures:
        figures.add_row(
            Text(f"  {figure.label}"), Text(figure.value, "bold"), Text(figure.detail, "dim")
        )
    out.print(figures)
    out.print(f"\nReport: {written.report.resolve()}")
    if written.for_excel:
        out.print(
            f"CSV files that Excel opens with the right letters: {written.for_excel.resolve()}"
        )


def _how_read(source: Source) -> tuple[str, ...]:
    guesses = ", ".join(f"{role} = {source.columns[role]}" for role in source.guessed)
    return (f"Guessed columns: {guesses}.", *source.notes) if guesses else source.notes
