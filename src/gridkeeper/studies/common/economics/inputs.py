"""Finding a study's economics among its arguments, its study file and an economics file."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

from gridkeeper.errors import InputError
from gridkeeper.model.prices import PriceTable
from gridkeeper.model.published_prices import PUBLISHED_PRICES
from gridkeeper.model.source import Source
from gridkeeper.problems import Problem
from gridkeeper.readers.economics.prices import PRICES, prices_of
from gridkeeper.readers.table.instructions import options_used
from gridkeeper.readers.table.layout import Layout
from gridkeeper.readers.table.opening import fingerprint, is_frame
from gridkeeper.readers.table.parts import read_parts
from gridkeeper.readers.table.reader import Table
from gridkeeper.settings import study_file
from gridkeeper.settings.base import StudySettings
from gridkeeper.settings.economics import USUAL_DISCOUNT_RATE, EconomicSettings
from gridkeeper.settings.validation import validated
from gridkeeper.studies.common.arguments import (
    ConfigInput,
    beside,
    each,
    instructions_from,
    origin,
    set_apart,
)
from gridkeeper.studies.common.economics.conversion import in_the_studys_money, with_own_mix
from gridkeeper.studies.result import Result
from gridkeeper.wording import quote, suggestion

R = TypeVar("R", bound=Result)
_SHARED = EconomicSettings.OPTIONS.keys()


@dataclass(frozen=True)
class Economics:
    arguments: dict[str, Any]
    """The study's arguments, with the shared settings that hold filled in."""
    prices: PriceTable | None
    """In the study's currency and price year."""
    stated: frozenset[str]
    """The settings that the user chose, even if only to their built-in values."""
    settled: dict[str, Any]
    """The settings that repeat these economics with no economics file."""
    sources: tuple[Source, ...]
    warnings: tuple[Problem, ...]
    file: dict[Path, str]
    """The economics file with its SHA-256, if there is one."""

    def with_input(self, source: Source, warnings: Sequence[Problem]) -> "Economics":
        return replace(self, sources=(*self.sources, source), warnings=(*self.warnings, *warnings))

    def recorded_in(self, result: R) -> R:
        """The result with the inputs, warnings and settings of its economics."""
        settings, named = result._settings, {source.name for source in self.sources}
        used = result.tables["assumptions"]["setting"] if "assumptions" in result.tables else ()
        confirmed = {*settings.confirmed, *self.stated & {*used, "discount_rate"}}
        files = settings.files | options_used(self.sources)
        own = (
            one
            for one in result.warnings
            if one.code != "unused_file_settings" or one.value not in named
        )
        return replace(
            result,
            warnings=(*own, *self.warnings),
            _sources=(*result._sources, *self.sources),
            _economics_file=self.file,
            _settings=settings.updated(
                self.settled | {"confirmed": tuple(sorted(confirmed)), "files": files}
            ),
        )


def gather_economics(config: ConfigInput, arguments: Mapping[str, Any]) -> Economics:
    """Arguments win over an economics file, and that over the study file."""
    given = study_file.with_tables_named({k: v for k, v in arguments.items() if v is not None})
    written = study_file.load(Path(config)) if config else {}
    source = None if "economics" in given else config
    common, path = _of_economics_file((written | given).get("economics"), source)
    layers = [(written, config), (common, path), (given, None)]
    shared, came_from, stated = dict[str, Any](), dict[str, str](), set[str]()
    for values, file in layers:
        own = {key: value for key, value in values.items() if key in _SHARED}
        own = {key: value for key, value in own.items() if key != "currency" or value}
        # These price the same thing, so a later one replaces an earlier one of either kind.
        if own.keys() & {"price_table", "interruption_price"}:
            shared = {
                k: v for k, v in shared.items() if k not in ("price_table", "interruption_price")
            }
        if "price_table" in own:  # a factor is for the table that it came with
            shared.pop("price_factor", None)
        if isinstance(name := own.get("price_table"), str) and name.lower() not in PUBLISHED_PRICES:
            own["price_table"] = beside(file, name)
        shared |= own
        came_from = {k: v for k, v in came_from.items() if k not in own}
        came_from |= dict.fromkeys(own if file else (), str(file))
        # A study file that Gridkeeper wrote has every setting, and lists those that were chosen.
        stated |= {*_keys(values)} if "format_version" not in values else set()
    stated |= common.keys() & {"discount_rate"}
    plain, frames = set_apart(shared, "")
    settings = validated(EconomicSettings, plain, came_from)
    stated |= {*validated(StudySettings, _only("confirmed", written | given)).confirmed}

    table = frames.get("price_table", settings.price_table)
    prices, sources, warnings = _prices(table, written, given)
    if prices:
        currency = settings.currency if "currency" in shared else None
        prices, on_money = in_the_studys_money(with_own_mix(prices, settings), currency, settings)
        warnings += on_money
        plain |= {"currency": prices.currency} if prices.currency else {}
    elif idle := [key for key in ("price_factor", "customer_mix") if shared.get(key)]:
        remedy = f"{{{idle[0]}}} is not used, since there is no {{price_table}}."
        warnings.append(Problem("unused_settings", "", remedy))
    is_chosen = "format_version" not in written and "economics" not in given
    if overruled := [
        key
        for key in _SHARED
        if is_chosen and key in common and written.get(key, common[key]) != common[key]
    ]:
        text = f"The economics file overrules the study file's {', '.join(overruled)}."
        warnings.append(Problem("unused_settings", text, setting=overruled[0]))
    named = origin(table) if sources else table and table.lower()
    settled = {"economics": None, "price_table": named, "price_factor": settings.price_factor}
    if prices:
        settled["interruption_price"] = settings.interruption_price
    rest = {k: v for k, v in given.items() if k not in (*_SHARED, "economics")}
    rest = without_those_followed(rest, sources)
    read = {Path(path): fingerprint(Path(path))} if path else {}
    return Economics(rest | plain, prices, frozenset(stated), settled, sources, (*warnings,), read)


def read_sheet(
    table: Any, layout: Layout, written: Mapping[str, Any], given: Mapping[str, Any]
) -> Table:
    """Read a sheet of settings, with those of the instructions for reading that fit it."""
    files = validated(StudySettings, _only("files", {**written, **given})).files
    reading = {key: given[key] for key in ("decimal", "encoding", "sheet") if key in given}
    columns = {k: v for k, v in given.get("columns", {}).items() if k.lower() in layout.role_names}
    instructions = instructions_from(reading | {"columns": columns}, [layout])
    name = layout.name.removeprefix("table of ")
    [request] = replace(instructions, files=files).requests([table], [name])
    first, *others = read_parts([(table, request)], layout).checked()
    if others:
        text = f"has several sheets that could be the {layout.name}. Keep it on one."
        raise InputError(Problem("ambiguous_sheet", text, about=request.name))
    return first


def without_those_followed(arguments: dict[str, Any], sources: Sequence[Source]) -> dict[str, Any]:
    """The arguments without the sheets and columns that named a part of these sources."""
    pairs, sheets = (
        {pair for one in sources for pair in one.options.pairs},
        {one.sheet for one in sources},
    )
    left = dict(arguments)
    if pairs and "columns" in left:
        columns = {
            role: [header for header in each(headers) if (role.lower(), header) not in pairs]
            for role, headers in left["columns"].items()
        }
        left["columns"] = {role: headers for role, headers in columns.items() if headers}
    if sheets and "sheet" in left:
        left["sheet"] = [name for name in each(left["sheet"]) if name not in sheets]
    return left


def _prices(
    table: Any, written: Mapping[str, Any], given: Mapping[str, Any]
) -> tuple[PriceTable | None, tuple[Source, ...], list[Problem]]:
    if table is None:
        return None, (), []
    if isinstance(table, str) and table.lower() in PUBLISHED_PRICES:
        return PUBLISHED_PRICES[table.lower()], (), []
    if not is_frame(table) and not Path(table).suffix and not Path(table).exists():
        name = Path(table).name
        text = (
            f"{quote(name)} is no file, and no published set.{suggestion(name, PUBLISHED_PRICES)}"
        )
        remedy = "Give a sheet of your own, or one of these:{choices}"
        raise InputError(
            Problem("unknown_name", text, remedy, setting="price_table", choices=PUBLISHED_PRICES)
        )
    parsed = read_sheet(table, PRICES, written, given)
    prices, warnings = prices_of(parsed)
    return prices, (parsed.source,), warnings


def _of_economics_file(name: Any, config: ConfigInput) -> tuple[dict[str, Any], ConfigInput]:
    """Any study file will serve. One that holds only economics is checked for strange keys."""
    if not name:
        return {}, None
    path = beside(config, str(name))
    values = study_file.load(Path(path))
    if "format_version" not in values:
        validated(EconomicSettings, values, dict.fromkeys(values, path))
    is_default = values.get("discount_rate") in (0, USUAL_DISCOUNT_RATE)
    if (
        "format_version" in values
        and is_default
        and "discount_rate" not in values.get("confirmed", ())
    ):
        del values["discount_rate"]  # another study's default is not the user's choice
    return {key: values[key] for key in values.keys() & {*_SHARED, "format_version"}}, path


def _only(key: str, values: Mapping[str, Any]) -> dict[str, Any]:
    return {key: values[key]} if key in values else {}


def _keys(values: Mapping[str, Any]) -> Iterator[str]:
    for key, value in values.items():
        yield str(key)
        if isinstance(value, Mapping):
            yield from (f"{key}.{inner}" for inner in _keys(value))
