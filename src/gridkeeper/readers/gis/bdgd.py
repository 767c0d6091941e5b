"""BDGD, the schema in which Brazil's utilities report their networks to the regulator ANEEL."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache

import numpy as np
import polars as pl

from gridkeeper.model.shapes import Vertices, shapes_through
from gridkeeper.readers.gis.layer import Layer

SWITCH_CODES = {"22": "fuse", "29": "breaker", "32": "recloser"}
"""Every other code of TIP_UNID is taken as a disconnect."""
STATE_CODES = {"A": "open", "F": "closed"}
REGISTER = "BDGD transformers"

_UNIT = "from_node=PAC_1 to_node=PAC_2 feeder=CTMT in_service=SIT_ATIV"
_TRANSFORMER = "transformer=COD_ID node=PAC_1 to_node=PAC_2 feeder=CTMT in_service=SIT_ATIV"
_CUSTOMER = (
    "feeder=CTMT in_service=SIT_ATIV annual_kwh=ENE recorded_interruptions=FIC "
    "recorded_outage_h=DIC"
)
_LOW_VOLTAGE = ("customers", f"transformer=UNI_TR_MT transformer=UNI_TR_D {_CUSTOMER}")
_MEDIUM_VOLTAGE = ("customers", f"node=PAC {_CUSTOMER}")
_LAYERS = {
    "SSDMT": (
        "lines",
        f"section=COD_ID length_m=COMP construction=TIP_INST phases=FAS_CON {_UNIT}",
    ),
    "UNSEMT": ("switches", f"switch=COD_ID device=TIP_UNID state=P_N_OPE remote=TLCD {_UNIT}"),
    "UNREMT": ("regulators", f"switch=COD_ID {_UNIT}"),
    "UNTRMT": ("transformers", _TRANSFORMER),
    "UNTRD": ("transformers", _TRANSFORMER),
    "UCBT_TAB": _LOW_VOLTAGE,
    "UCBT": _LOW_VOLTAGE,
    "UCMT_TAB": _MEDIUM_VOLTAGE,
    "UCMT": _MEDIUM_VOLTAGE,
    "CTMT": ("sources", "feeder=COD_ID node=PAC_INI node=PAC"),
    "SUB": ("sources", ""),
}
"""Each layer's role, and its attributes' roles. Older years of the schema have other names."""
_SECTORS = {
    "RE": "residential",
    "IN": "industrial",
    "RU": "agricultural",
    **dict.fromkeys(("CO", "CP"), "commercial"),
    **dict.fromkeys(("PP", "SP", "IP"), "public"),
}
_KV = {
    "30": 4.16,
    "37": 6.6,
    "38": 6.93,
    "39": 7.96,
    "103": 11,
    "41": 11.4,
    "104": 11.5,
    "42": 11.9,
    "43": 12,
    "105": 13,
    "46": 13.2,
    "49": 13.8,
    "53": 14.4,
    "55": 15,
    "106": 20,
    "59": 21,
    "61": 22,
    "62": 23,
    "63": 23.1,
    "65": 24,
    "67": 25,
    "71": 33,
    "72": 34.5,
}
"""The usual medium voltages among the codes of TEN_NOM."""


def is_bdgd(layers: Sequence[Layer]) -> bool:
    return any(layer.name.upper() == "SSDMT" for layer in layers)


def recognised(layers: Sequence[Layer]) -> list[Layer]:
    """The layers with their roles and decoded attributes, and a register of the transformers."""
    named = {layer.name.upper(): layer for layer in layers}
    known = {name: _with_roles(name, layer, named) for name, layer in named.items()}
    units = named.get("UNTRMT") or named.get("UNTRD")
    register = [_register(units, named)] if units and units.field("DAT_CON") else []
    return [*known.values(), *register]


def _with_roles(name: str, layer: Layer, named: Mapping[str, Layer]) -> Layer:
    if name not in _LAYERS or f"{name}_TAB" in named:
        return replace(layer, role="none")
    role, pairs = _LAYERS[name]
    headers = []
    for column, field in (pair.split("=") for pair in pairs.split()):
        months = [*filter(None, (layer.field(f"{field}_{month:02}") for month in range(1, 13)))]
        if header := "+".join(months) if len(months) == 12 else layer.field(field):
            headers.append((column, header))
    layer = replace(layer, role=role, known_columns=(*headers,))

    def conductors() -> dict[str, float]:
        return dict(_texts(named["SEGCON"], "COD_ID", "CNOM").rows())

    if role == "customers":
        return _decoded(layer, "sector", "CLAS_SUB", lambda: _SECTORS, 2)
    if name == "CTMT":
        return _decoded(layer, "voltage_kv", "TEN_NOM", lambda: _KV)
    if role == "lines" and "SEGCON" in named:
        return _decoded(layer, "rating_a", "TIP_CND", conductors)
    return layer


def _texts(layer: Layer, *fields: str) -> pl.DataFrame:
    """Null for a field that the layer lacks."""
    present = {name: field for name in fields if (field := layer.field(name))}
    read = layer.attributes([*present.values()], None)
    blank = pl.Series(dtype=pl.String).clear(layer.size)
    columns = {name: read[present[name]] if name in present else blank for name in fields}
    text = pl.all().cast(pl.String).str.strip_chars().str.strip_suffix(".0").replace("", None)
    return pl.DataFrame(columns).select(text)


def _decoded(
    layer: Layer,
    name: str,
    field: str,
    meanings: Callable[[], Mapping[str, object]],
    letters: int | None = None,
) -> Layer:
    """With one more attribute, which is what the first letters of this one's code stand for."""
    if not (coded := layer.field(field)):
        return layer

    def attributes(fields: Sequence[str], rows: int | None) -> pl.DataFrame:
        read = layer.attributes([*{coded if one == name else one: None for one in fields}], rows)
        if name in fields:
            codes = read[coded].cast(pl.String).str.strip_chars().str.slice(0, letters)
            known = {code: str(one) for code, one in meanings().items() if code and one}
            decoded = codes.replace_strict(known, default=None, return_dtype=pl.String)
            read = read.with_columns(decoded.alias(name))
        return pl.DataFrame([read[one] for one in fields])

    return replace(layer, fields=(*layer.fields, name), attributes=attributes)


def _register(units: Layer, named: Mapping[str, Layer]) -> Layer:
    """The utility's own transformers. A site may be far older than the unit that is on it."""

    @cache
    def rows() -> pl.DataFrame:
        def day(column: str) -> pl.Expr:
            forms = ("%d/%m/%Y", "%Y-%m-%d")
            return pl.coalesce(
                pl.col(column).str.head(10).str.to_date(one, strict=False) for one in forms
            )

        sites = _texts(units, "COD_ID", "DAT_CON", "POS", "SIT_ATIV").with_row_index()
        fitted = pl.DataFrame(schema={"COD_ID": pl.String, "fitted": pl.Date})
        if equipment := named.get("EQTRMT") or named.get("EQTRD"):
            fitted = (
                _texts(equipment, "UNI_TR_MT", "UNI_TR", "DAT_IMO")
                .group_by(COD_ID=pl.coalesce("UNI_TR_MT", "UNI_TR"))
                .agg(fitted=day("DAT_IMO").min())
            )
        own = sites.filter(pl.col("POS").ne_missing("CS"), pl.col("SIT_ATIV").ne_missing("DS"))
        return own.join(fitted, on="COD_ID", how="left", maintain_order="left").select(
            "index",
            asset="COD_ID",
            asset_class=pl.lit("transformer"),
            installed=pl.coalesce("fitted", day("DAT_CON")),
        )

    def attributes(fields: Sequence[str], first: int | None) -> pl.DataFrame:
        return rows()[:first].select(fields)

    def vertices() -> Vertices:
        return Vertices.of(shapes_through(units.vertices.middles()[np.array(rows()["index"])]))

    note = (
        f"Of the {units.size:,} transformers in {units.name}, those that customers own (POS is CS) "
        "or that are out of service are left out. Each is dated by its equipment (DAT_IMO), or "
        "else by its connection (DAT_CON)."
    )
    return replace(
        units,
        name=REGISTER,
        role="none",
        size=rows().height,
        fields=("asset", "asset_class", "installed"),
        attributes=attributes,
        read_vertices=vertices,
        notes=(note,),
    )
