"""Rewrite the generated parts of the manual and the README from the registry: `make docs`.

A page asks for a part by the name of a function in PARTS, and any arguments:

    <!-- generated: opening plan -->
    <!-- end -->
"""

import inspect
import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any

import gridkeeper
from gridkeeper.cli.flags import flag_of, options_of
from gridkeeper.cli.tools import TOOLS
from gridkeeper.examples import named
from gridkeeper.readers.exports.layouts import LAYER_LAYOUTS
from gridkeeper.readers.table.layout import Column, Layout
from gridkeeper.settings.base import FileOptions, Folders, StudySettings, Workers
from gridkeeper.settings.options import REQUIRED, Option, Settings, heading_of, section_in
from gridkeeper.settings.validation import json_schema
from gridkeeper.studies import registry
from gridkeeper.studies.declaration import Study
from gridkeeper.studies.preview import table_kinds
from gridkeeper.studies.result import Result

ROOT = Path(__file__).parents[1]

BOUNDS = {
    "minimum": "at least",
    "exclusiveMinimum": "above",
    "maximum": "at most",
    "exclusiveMaximum": "below",
}
KINDS = {
    "boolean": "`true` or `false`",
    "date": "a date",
    "integer": "a whole number",
    "number": "a number",
    "object": "a section",
    "string": "text",
}


def pages() -> list[Path]:
    return [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def prose(text: str) -> str:
    """Text from the source, on one line, and with nothing that Markdown would take for a mark."""
    pieces = " ".join(text.split()).split("`")
    pieces[::2] = [re.sub(r"([*|])", r"\\\1", piece) for piece in pieces[::2]]
    return "`".join(pieces)


def in_code(names: Iterable[str], between: str = ", ") -> str:
    return between.join(f"`{name}`" for name in names)


def opening(name: str) -> str:
    """The top of a study's guide."""
    study = registry.study_named(name)
    return (
        f"# {study.question}\n\n"
        f"```sh\ngridkeeper {name} {study.usage}\n```\n\n"
        f"This runs as written, and writes `gridkeeper-results/{name}/report.html`:\n\n"
        f"![The top of the report of gridkeeper {name}](pictures/{name}.png)\n"
    )


def studies(folder: str = "") -> str:
    """`folder` leads from the page to the guides."""

    def row(name: str, study: Study) -> list[str]:
        flags = (one.flag for one in options_of(study))
        arguments = [flag.metavar for flag in flags if flag.is_argument]
        return [f"[`{' '.join([name, *arguments])}`]({folder}{name}.md)", study.question]

    return table(["Command", "Question"], (row(*one) for one in registry.studies().items()))


def tools() -> str:
    rows = (
        [f"`{name}`", inspect.getdoc(tool).partition("\n")[0], f"`gridkeeper {name} {usage}`"]
        for name, (tool, usage) in TOOLS.items()
    )
    return table(["Command", "What it does", "Example"], rows).replace(" ` |", "` |")


def examples() -> str:
    rows = (
        [f"`{name}`", named(name).settings["title"], f"[`{study.name}`]({study.name}.md)"]
        for name, study in registry.examples().items()
    )
    return table(["Example", "What it is", "Its study file is for"], rows)


def allowed(schema: Mapping[str, Any]) -> str:
    """A JSON Schema in words."""
    if "anyOf" in schema:
        return "; or ".join(allowed(one) for one in schema["anyOf"] if one.get("type") != "null")
    if "enum" in schema or "const" in schema:
        return in_code(map(json.dumps, schema.get("enum") or [schema["const"]]))
    if schema.get("type") == "array":
        most = f" of up to {schema['maxItems']:,}" if "maxItems" in schema else ""
        return f"a list{most}, each {allowed(schema['items'])}"
    if isinstance(schema.get("additionalProperties"), dict):
        return f"entries by name, each {allowed(schema['additionalProperties'])}"
    bounds = {
        words: f"{schema[key]:,.12g}".replace("1e+", "1e")
        for key, words in BOUNDS.items()
        if key in schema
    }
    if not bounds:
        return KINDS[schema.get("format") or schema.get("type", "object")]
    if [*bounds] == ["at least", "at most"]:
        limits = " to ".join(bounds.values())
    else:
        limits = " and ".join(map(" ".join, bounds.items()))
    return f"{limits} (whole)" if schema["type"] == "integer" else limits


def default_of(value: Any) -> str:
    if value is REQUIRED:
        return "required"
    if value in (None, "", (), {}) or isinstance(value, Settings):
        return ""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    text = json.dumps(value, default=str, ensure_ascii=False)
    return f"`{text}`" if len(text) <= 30 else "built in"


def settings_table(
    model: type[Settings], leave_out: Iterable[str] = (), defaults: object = None
) -> str:
    """A section may have `defaults` other than those of its class."""
    schemas = json_schema(model)["properties"]

    def row(option: Option) -> list[str]:
        names = [option.name]
        if option.flag:
            names.append(option.flag.metavar if option.flag.is_argument else flag_of(option))
        values = allowed(schemas[option.name])
        return [
            in_code(names, "<br>"),
            default_of(getattr(defaults, option.name, option.default)),
            option.unit or "",
            re.sub(r"\btext\b", "a path", values) if option.is_input else values,
            prose(option.description),
        ]

    rows = (row(option) for name, option in model.OPTIONS.items() if name not in leave_out)
    return table(["Key and flag", "Default", "Unit", "Limits", "Description"], rows)


def sections_of(model: type[Settings]) -> Iterator[str]:
    for name, option in model.OPTIONS.items():
        if name not in StudySettings.OPTIONS and (section := section_in(option.annotation)):
            defaults = option.default if isinstance(option.default, section) else None
            yield f"### `{heading_of(option)}`\n\n{settings_table(section, defaults=defaults)}"
            yield from sections_of(section)


def settings() -> str:
    known = registry.studies()
    batched = in_code(name for name, study in known.items() if study.runs_in_batches)
    parts = [
        f"## Every study\n\n{settings_table(StudySettings)}",
        f"These are flags only, and no study file holds them:\n\n{settings_table(Folders)}",
        f"So are these, of the studies that run in batches ({batched}):\n",
        settings_table(Workers),
        '## Reading a file\n\nThese keys go under `[files."NAME"]`.\n',
        settings_table(FileOptions),
    ]
    for name, study in known.items():
        own = study.settings.OPTIONS
        shared = [key for key, option in StudySettings.OPTIONS.items() if own[key] == option]
        parts.append(f"## {name}\n\n[{study.question}]({name}.md)\n")
        parts += [settings_table(study.settings, shared)]
        parts += sections_of(study.settings)
    return "\n".join(parts)


def readers_of(layout: Layout) -> Iterator[str]:
    """Each study that reads this kind of table, with the inputs that may hold it."""
    for name, study in registry.studies().items():
        inputs = [
            study.settings.OPTIONS[key]
            for key, layouts in study.layouts.items()
            if layout.kind in (one.kind for one in layouts)
        ]
        given_as = [
            (one.flag.metavar if one.flag.is_argument else flag_of(one)) if one.flag else one.name
            for one in inputs
        ]
        if given_as:
            yield f"[`{name}`]({name}.md) ({in_code(given_as, ' or ')})"


def column_row(column: Column) -> list[str]:
    return [
        f"`{column.role}`",
        prose(column.meaning),
        "; ".join(f"{unit.name} (`{unit.role}`)" for unit in column.units),
        "; else ".join(
            ", ".join(one)
            for one in (column.synonyms, column.fallbacks, column.last_resorts)
            if one
        ),
    ]


def columns() -> str:
    parts = []
    for kind, layout in table_kinds().items():
        needs = "".join(f"- {in_code(group, ' or ')}\n" for group in layout.needs)
        parts += [
            f"## {kind}\n\nRead by {', '.join(readers_of(layout))}. It needs:\n\n{needs}",
            table(
                ["Role", "Meaning", "Units", "Headers also recognised"],
                map(column_row, layout.columns),
            ),
        ]
    return "\n".join(parts)


def layers() -> str:
    headings = ["Role", "Meaning", "Units", "Attributes also recognised"]
    return "\n".join(
        f"### {role.capitalize()}\n\n{table(headings, map(column_row, layout.columns))}"
        for role, layout in LAYER_LAYOUTS.items()
    )


def signature_of(function: Any) -> str:
    """Without its types, which the docstring gives in words."""
    parameters = inspect.signature(function).parameters.values()
    plain = [one.replace(annotation=one.empty) for one in parameters if one.name != "self"]
    return f"{function.__name__}{inspect.Signature(plain)}"


def docstring_of(thing: Any) -> str:
    """A docstring in Google's style, as Markdown. The one that a dataclass makes up is left out."""
    text = inspect.getdoc(thing) or ""
    if is_dataclass(thing) and text.startswith(f"{thing.__name__}("):
        return ""
    summary, *rest = re.split(r"(?m)^(Args|Attributes|Returns|Raises):\n", text)
    parts = [summary.strip() + "\n"]
    for title, body in zip(rest[::2], rest[1::2], strict=True):
        entries = re.findall(r"(?m)^    (\**\w+): (.*(?:\n        .*)*)", body)
        if title == "Returns":
            parts.append(f"**Returns:** {prose(body)}\n")
        elif title == "Raises":
            parts += [f"**Raises** `{name}`: {prose(words)}\n" for name, words in entries]
        else:
            rows = ([f"`{name}`", prose(words)] for name, words in entries)
            parts.append(table(["Argument" if title == "Args" else "Attribute", "Meaning"], rows))
    return "\n".join(parts)


def members_of(owner: type) -> Iterator[str]:
    """A list of the attributes that no docstring covers, and then the members that have one."""
    if is_dataclass(owner) and "Attributes:" not in owner.__doc__:
        names = [one.name for one in fields(owner)]
        names += [
            k for k, one in vars(owner).items() if isinstance(one, property) and not one.__doc__
        ]
        yield f"Attributes: {in_code(name for name in names if name[0] != '_')}.\n"
    for name, member in vars(owner).items():
        if name[0] != "_" and member.__doc__ and isinstance(member, property):
            yield f"**`.{name}`**: {docstring_of(member)}"
        elif name[0] != "_" and member.__doc__ and inspect.isfunction(member):
            yield f"**`.{signature_of(member)}`**: {docstring_of(member)}"


def api() -> str:
    public = {name: getattr(gridkeeper, name) for name in gridkeeper.__all__ if name[0] != "_"}
    known = registry.studies()
    results = [study.result for study in known.values()]
    others = [name for name in public if name not in (*known, *results)]
    groups = {
        "Studies": known,
        "Other functions": [name for name in others if inspect.isfunction(public[name])],
        "Results": results,
        "Other classes": [name for name in others if inspect.isclass(public[name])],
    }
    parts = []
    for title, names in groups.items():
        parts.append(f"## {title}\n")
        if names is results:
            parts += ["The result of every study has these.\n", *members_of(Result)]
        for name in names:
            thing = public[name]
            parts.append(f"### `{name}`\n")
            if inspect.isfunction(thing):
                parts += [f"`gridkeeper.{signature_of(thing)}`\n", docstring_of(thing)]
            else:
                parts += [docstring_of(thing), *members_of(thing)]
    return "\n".join(filter(None, parts))


PARTS = {
    one.__name__: one for one in (opening, studies, tools, examples, settings, columns, layers, api)
}


def refreshed(text: str) -> str:
    def block(found: re.Match[str]) -> str:
        name, *arguments = found[1].split()
        return f"<!-- generated: {found[1]} -->\n\n{PARTS[name](*arguments)}\n<!-- end -->"

    return re.sub(r"(?ms)^<!-- generated: ([^\n]+) -->\n.*?^<!-- end -->", block, text)


if __name__ == "__main__":
    for page in pages():
        page.write_text(refreshed(page.read_text("utf-8")), "utf-8", newline="\n")
