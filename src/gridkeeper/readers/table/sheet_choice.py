"""Which of a workbook's sheets hold a table. One that looks like part of it is read or named."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.model.text import id_key, words
from gridkeeper.problems import Place, Problem
from gridkeeper.readers.gis.layer import may_be_primary
from gridkeeper.readers.table.layout import Layout
from gridkeeper.readers.table.locating import Location, best_header, why_it_does_not_fit
from gridkeeper.readers.table.request import Part, Request
from gridkeeper.readers.table.samples import Samples
from gridkeeper.readers.table.sheet import Sheet
from gridkeeper.readers.table.sheet_names import has_wildcards, name_without_period, named_sheets
from gridkeeper.wording import listing, quote

EVERY_SHEET = "*"


class NoFitError(InputError):
    """No sheet has the table's columns."""

    def __init__(self, *problems: Problem, is_near: bool = True) -> None:
        super().__init__(*problems)
        self.is_near = is_near


@dataclass(frozen=True, eq=False)
class _Reading:
    location: Location
    borrowed: tuple[tuple[str, str], ...] = ()

    @property
    def name(self) -> str:
        return self.location.sheet.name or ""

    @property
    def has_rows(self) -> bool:
        return any(map(any, self.location.sheet.head[self.location.skip :]))

    @cached_property
    def rows(self) -> set[tuple[object, ...]]:
        """Its distinct rows, in the columns that fill roles."""
        matches = self.location.matching.matches
        positions = [at for role in sorted(matches) for at in matches[role].positions]
        if not positions:
            return set()
        cells = self.location.sheet.load(list(dict.fromkeys(positions)), self.location.skip)
        return set(cells.filter(pl.any_horizontal(pl.all().is_not_null())).iter_rows())


def sheet_requests(sheets: Sequence[Sheet], layout: Layout, request: Request) -> list[Request]:
    """A request for each sheet that holds the table, or a part of it."""
    named = named_sheets(sheets, request)
    lines = [sheet for sheet in sheets if layout.of_lines and sheet.geometry == "line"]
    primary = [sheet for sheet in lines if may_be_primary(sheet.name or "")]
    searched = named or [one for one in lines if one.known_columns] or primary or lines or sheets
    readings = [_Reading(best_header(sheet, layout, request)) for sheet in searched]
    if request.is_optional:
        _refuse_the_rival(readings, layout, request)
    if not (fitting := _fitting(readings, layout, request)):
        closest = max(
            (one.location for one in readings),
            key=lambda one: (len(one.matching.roles), len(one.headers)),
        )
        is_near = not closest.matching.roles.isdisjoint(layout.needs[0])
        raise NoFitError(*why_it_does_not_fit(closest, layout, request), is_near=is_near)
    if fitting[0].location.sheet.name is None:  # one reading for each separator
        best = max(fitting, key=lambda one: len(one.location.matching.roles))
        return [replace(request, part=Part(best.location.sheet))]

    if layout.stacks:
        model = max(fitting, key=lambda one: len(one.location.matching.roles)).location
        readings = [_like(one, model, layout, request) for one in readings]
        fitting = _fitting(readings, layout, request)
    is_exact = bool(named) and not has_wildcards(request)
    chosen, notes = (
        (fitting, []) if is_exact and layout.stacks else _narrowed(fitting, layout, bool(named))
    )
    passed_over = [] if named else [one for one in readings if one not in chosen]
    warnings = _name_the_unread(passed_over, chosen, layout, request)
    if named and (others := _others_alike(sheets, named, chosen[0].location)):
        notes.append(f"Not read, since other sheets were named: {listing(others, 12)}.")
    parts = [Part(one.location.sheet, bool(named), one.borrowed) for one in chosen]
    parts[0] = replace(parts[0], notes=tuple(notes), warnings=tuple(warnings))
    return [replace(request, part=part) for part in parts]


def which_sheet(requests: Sequence[Request], layout: Layout, could_stack: bool) -> InputError:
    """The question to ask where several sheets fit, and nothing tells how they belong together."""
    names = [one.part.sheet.name for one in requests if one.part]
    choose = "Choose one, or if they are all parts of it, the last" if could_stack else "Choose one"
    if layout.sheet_words:
        choose = f"Put {quote(layout.sheet_words[0])} in the name of the right one, or choose it"
    return InputError(
        Problem(
            "ambiguous_sheet",
            f"sheets {listing(names, 20)} could each be the {layout.name}.",
            f"{choose}:{{choices}}",
            at=requests[0].name,
            setting="sheet",
            choices=[*names[:20], *[EVERY_SHEET] * could_stack],
        )
    )


def _refuse_the_rival(readings: list[_Reading], layout: Layout, request: Request) -> None:
    """In a folder, a log is no feeder table, though it has a column of feeders."""
    if not (rival := layout.rival):
        return
    plain = Request(request.name)
    rivals = [one for one in readings if best_header(one.location.sheet, rival, plain).fits(rival)]
    own = [one for one in readings if one.name and one not in rivals and one.location.fits(layout)]
    if rivals and not own:
        text = f"holds no {layout.name}, but seems to be the {rival.name}."
        raise NoFitError(Problem("missing_table", text, about=request.name), is_near=False)


def _fitting(readings: list[_Reading], layout: Layout, request: Request) -> list[_Reading]:
    """Those that fit, without any that lack what others have, or that are the rival table."""
    fitting = [one for one in readings if one.location.fits(layout)]
    fitting = [one for one in fitting if one.location.has_wanted(layout)] or fitting
    if (rival := layout.rival) and fitting[1:]:
        own = [
            one
            for one in fitting
            if not best_header(one.location.sheet, rival, request).fits(rival)
        ]
        return own or fitting
    return fitting


def _like(reading: _Reading, model: Location, layout: Layout, request: Request) -> _Reading:
    """In a sheet laid out like another, a column that was renamed keeps the role of its place."""
    own = reading.location
    pairs = list(zip(own.headers, model.headers, strict=False))
    renamed = {at for at, (one, other) in enumerate(pairs) if id_key(one) != id_key(other)}
    if len(renamed) > len(pairs) / 3 or len(pairs) < 3:
        return reading
    # Another figure in an optional column's place, such as a date of inspection, would do harm.
    lacking = own.lacking(layout)
    borrowed = tuple(
        (match.unit.role if match.unit else role, own.headers[at])
        for role, match in model.matching.matches.items()
        if role not in own.matching.roles and not match.positions[1:]
        if match.column.kind == "label" or any(role in group for group in lacking)
        for at in renamed.intersection(match.positions) - own.matching.taken
        if own.headers[at] and own.samples.could_hold(at, match.column)
    )
    if not borrowed:
        return reading
    again = best_header(
        own.sheet, layout, replace(request, part=Part(own.sheet, borrowed=borrowed))
    )
    return _Reading(again, borrowed)


def _narrowed(
    fitting: list[_Reading], layout: Layout, by_pattern: bool
) -> tuple[list[_Reading], list[str]]:
    """Leave out sheets that are hidden, empty, named for another table, or copies."""
    chosen = [one for one in fitting if not one.location.sheet.hidden] or fitting
    called = [one for one in chosen if {*words(one.name)} & {*layout.sheet_words}]
    if len(called) == 1 or len(chosen) == 1:
        return called or chosen, []
    chosen = [one for one in chosen if one.has_rows] or chosen[:1]
    kept: list[_Reading] = []
    for one in sorted(chosen, key=lambda one: -len(one.rows)):
        if not _repeats(one, kept, layout):
            kept.append(one)
    copies = listing((one.name for one in chosen if one not in kept), 12)
    notes = [f"Sheet {copies} only repeats some of these rows."] if copies else []
    kept = [one for one in chosen if one in kept]
    if layout.parted_by and layout.column(layout.parted_by).kind == "timestamp" and not by_pattern:
        kept = _periods_among(kept)
    return kept, notes


def _periods_among(readings: list[_Reading]) -> list[_Reading]:
    """Beside sheets called Jan, Feb and so on that hold most rows, a Summary is no part."""
    stems = [name_without_period(one.name) for one in readings]
    rows = sum(len(one.rows) for one in readings)
    for stem in dict.fromkeys(stems):
        alike = [one for one, own in zip(readings, stems, strict=True) if own == stem]
        if alike[1:] and sum(len(one.rows) for one in alike) > rows / 2:
            return alike
    return readings


def _repeats(part: _Reading, wholes: list[_Reading], layout: Layout) -> bool:
    """Whether a sheet has no row of its own, like a one-month view."""
    if part.location.sheet.shapes:  # its rows may differ in their shapes alone
        return False
    roles = part.location.matching.matches.keys()
    alike = [one for one in wholes if one.location.matching.matches.keys() == roles]
    if layout.series:  # the same hours may have other figures
        alike = [one for one in alike if one.location.headers == part.location.headers]
    return bool(roles and alike) and not part.rows.difference(*(one.rows for one in alike))


def _name_the_unread(
    others: list[_Reading], chosen: list[_Reading], layout: Layout, request: Request
) -> list[Problem]:
    warnings, model = [], chosen[0]
    for one in others:
        found, sheet = one.location, one.location.sheet
        fits = found.fits(layout) and found.has_wanted(layout) == model.location.has_wanted(layout)
        is_in_series = chosen[1:] and len(sheet.head) > 1 and _are_siblings(one, model)
        if fits and one.has_rows and not _repeats(one, chosen, layout):
            why = "is hidden" if sheet.hidden else "has the same kind of table"
            remedy = "To read it, name each sheet that you want with {sheet:NAME}."
        elif not fits and (is_in_series or _looks_like(found, model.location, layout)):
            why = "looks like part of the table, but lacks some of its columns or their names"
            remedy = "If it is, give it the same header row."
        else:
            continue
        code = "unread_part" if _are_siblings(one, model) and not sheet.hidden else "unread_sheet"
        place = Place(request.name, sheet.name)
        warnings.append(Problem(code, f"{why}, and was not read.", remedy, about=place))
    return warnings


def _are_siblings(one: _Reading, other: _Reading) -> bool:
    return name_without_period(one.name) == name_without_period(other.name)


def _looks_like(other: Location, model: Location, layout: Layout) -> bool:
    """Whether it has most of the table's headers, or goes on with its dates under no header."""
    names = {id_key(name) for name in model.headers if name}
    shared = names.intersection(map(id_key, other.headers))
    anchors = [match for role, match in model.matching.matches.items() if role in layout.needs[0]]
    has_anchor = not other.matching.roles.isdisjoint(layout.needs[0])
    if has_anchor and len(shared) > max(len(names) / 2, 1):
        return any(map(any, other.sheet.head[other.skip :]))
    cells = Samples([], other.sheet.head)
    is_as_wide = max(map(len, other.sheet.head), default=0) == len(model.headers)
    return is_as_wide and any(
        match.column.kind == "timestamp" and cells.holds_moments(match.positions[0])
        for match in anchors
    )


def _others_alike(sheets: Sequence[Sheet], named: list[Sheet], model: Location) -> list[str | None]:
    row = model.sheet.head[model.header_row - 1]
    return [
        one.name for one in sheets if all(one is not other for other in named) and row in one.head
    ]
