"""The command. It parses, calls the API and writes; heavy imports wait until a command runs."""

import io
import sys

from gridkeeper.cli.commands import command_line
from gridkeeper.cli.remedies import as_flags
from gridkeeper.errors import InputError, InterruptedRunError
from gridkeeper.problems import spelled
from gridkeeper.studies.registry import studies


def main(arguments: list[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a name may not fit the console's code page
    words = sys.argv[1:] if arguments is None else arguments
    command = next((word for word in words if not word.startswith("-")), None)
    try:
        is_study = command in studies() and words[0] == command
        app = command_line(command, with_own_options=not is_study)
        app(arguments, prog_name="gridkeeper")
    except InputError as error:
        lines = (spelled(problem, as_flags(command)) for problem in error.problems)
        print("Error:", "\n".join(lines), file=sys.stderr)
        sys.exit(2)
    except InterruptedRunError as error:
        text = spelled(error.problem, as_flags(command))
        print(f"Error: {text} The same command resumes from the finished work.", file=sys.stderr)
        sys.exit(1)
    except MemoryError:
        print(
            "Error: out of memory. Earlier results are unchanged. Study less at once.",
            file=sys.stderr,
        )
        sys.exit(1)
    except OSError as error:
        print(
            f"Error: {error}\nEarlier results are unchanged. Close any of them that is open in "
            "Excel, check the disk's space and permissions, or choose another --out.",
            file=sys.stderr,
        )
        sys.exit(1)
