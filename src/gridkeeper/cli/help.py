"""A command's help: its options in sections, the common ones first, and then an example."""

from typing import Any

from typer.core import TyperCommand

from gridkeeper.cli.flags import COMMON_OPTIONS, ECONOMICS, MORE_OPTIONS, READING


class SectionedCommand(TyperCommand):
    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[tuple[str, str]]] = {
            title: [] for title in ("Arguments", COMMON_OPTIONS, ECONOMICS, MORE_OPTIONS, READING)
        }
        for parameter in self.get_params(ctx):
            if record := parameter.get_help_record(ctx):
                usual = "Arguments" if parameter.param_type_name == "argument" else COMMON_OPTIONS
                shown = parameter.metavar if usual == "Arguments" else None
                title = getattr(parameter, "rich_help_panel", None) or usual
                sections[title].append((shown or record[0], record[1]))
        for title, records in sections.items():
            if records:
                with formatter.section(title):
                    formatter.write_dl(records, col_max=26)

    def format_epilog(self, ctx: Any, formatter: Any) -> None:
        """The epilog is the example's arguments, which must stay on one line to be copied."""
        with formatter.section("Example"):
            formatter.write(f"  gridkeeper {self.name} {self.epilog or ''}".rstrip() + "\n")
