"""The command. It parses, calls the API and writes; heavy imports wait until a command runs."""

import io
import sys

from gridkeeper.cli.commands import app
from gridkeeper.errors import InputError, InterruptedRunError


def main(arguments: list[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a name may not fit the console's code page
    try:
        app(arguments, prog_name="gridkeeper")
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
    except InterruptedRunError as error:
        print(f"Error: {error} The same command resumes from the finished work.", file=sys.stderr)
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
