"""One line of a RAW file, split into its fields."""

import re

_REST = r"""|'[^']*'?|"[^"]*"?|/.*|,|[A-Za-z][^\s,/]*|[^\s,'"/]+"""
_PLAIN = re.compile(_REST[1:])
# PSS/E does not escape an apostrophe in a name, so a quote ends a field only before a separator.
_BEFORE_ANY_SEPARATOR = re.compile(r"""'.*?'(?=\s*(?:[,/]|$)|\s+[-+.\d'"])""" + _REST)
_BEFORE_A_COMMA = re.compile(r"""'.*?'(?=\s*(?:[,/]|$))""" + _REST)
_OUT_OF_STEP = re.compile(r"(?m)^'(?:,|$|.*[^'\n]$)")
"""A field that is never closed, or that seems to open at another's closing quote."""
_MOST_QUOTES = 100  # past this, the search for each closing quote would take too long


def split(line: str) -> list[str]:
    """Commas or blanks part fields, two commas leave one empty, and a slash starts a comment."""
    patterns = (_BEFORE_ANY_SEPARATOR, _BEFORE_A_COMMA) if line.count("'") < _MOST_QUOTES else ()
    for pattern in patterns:
        fields = _fields(pattern, line)
        if not _OUT_OF_STEP.search("\n".join(fields)):
            return fields
    return _fields(_PLAIN, line)


def _fields(pattern: re.Pattern[str], line: str) -> list[str]:
    fields, filled = [], False
    for piece in pattern.findall(line):
        if piece == ",":
            if not filled:
                fields.append("")
            filled = False
        elif piece[0] == "/":
            break
        else:
            fields.append(piece)
            filled = True
    return fields
