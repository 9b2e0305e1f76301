"""What a geodatabase or a GeoPackage says of its columns: their aliases, and the meanings of their codes."""

import re
import sqlite3
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import pandas as pd
import pyogrio
from pyogrio.errors import DataLayerError

from road_eia_gis.io.fields import Raw, cell_text
from road_eia_gis.io.formats import Dataset
from road_eia_gis.text.headers import Header, parse_header

Codes = dict[str, str]
"""The meaning of each code."""


@dataclass
class _Schema:
    """One layer's description of its columns, each by its name in lower case."""

    aliases: dict[str, str] = field(default_factory=dict)
    domains: dict[str, Codes] = field(default_factory=dict)
    subtype_column: str = ""
    subtype_domains: dict[str, dict[str, Codes]] = field(default_factory=dict)
    """For each code of `subtype_column`, the domains that hold in its rows."""


def with_domains(raw: Raw, dataset: Dataset) -> Raw:
    """Add the aliases and the codes' meanings that a layer's file declares to its cells."""
    read_schema = {".gdb": _geodatabase_schema, ".gpkg": _geopackage_schema}.get(dataset.format)
    if read_schema is None:
        return raw
    schema = read_schema(dataset)
    names = [header.text.lower() for header in raw.headers]
    meanings = {}
    for position, name in enumerate(names):
        by_subtype = {code: own[name] for code, own in schema.subtype_domains.items() if name in own}
        if name not in schema.domains and not by_subtype:
            continue
        codes = raw.cells[position].map(cell_text)
        meanings[position] = codes.map(schema.domains.get(name, {})).astype(object)
        if schema.subtype_column in names:
            subtypes = raw.cells[names.index(schema.subtype_column)].map(cell_text)
            for subtype, domain in by_subtype.items():
                meanings[position] = meanings[position].mask(subtypes == subtype, codes.map(domain))
    headers = [_with_alias(header, schema.aliases.get(header.text.lower())) for header in raw.headers]
    return replace(raw, headers=headers, meanings=meanings)


def _with_alias(header: Header, alias: str | None) -> Header:
    """A header that also answers to its column's alias, and takes the unit that the alias names."""
    if not alias:
        return header
    other = parse_header(alias)
    return header._replace(
        keys=tuple(dict.fromkeys(header.keys + other.keys)), unit=header.unit or other.unit
    )


def _geodatabase_schema(dataset: Dataset) -> _Schema:
    """Read the XML in which a File Geodatabase defines its domains and feature classes."""
    try:
        items = pyogrio.read_dataframe(dataset.file, "GDB_Items", read_geometry=False, LIST_ALL_TABLES="YES")
    except DataLayerError:  # ArcGIS 9 had no such table
        return _Schema()
    definitions = [_parse_item_xml(text) for text in items["Definition"].dropna()]
    domains = {
        _child_text(item, "DomainName"): {
            _code_as_cell_text(_child_text(value, "Code")): _child_text(value, "Name")
            for value in item.iter("CodedValue")
        }
        for item in definitions
        if item.find("CodedValues") is not None
    }

    def domains_of(columns: list[Element], name_tag: str) -> dict[str, Codes]:
        named = {
            _child_text(column, name_tag).lower(): _child_text(column, "DomainName") for column in columns
        }
        return {name: domains[domain] for name, domain in named.items() if domain in domains}

    schema = _Schema()
    for layer in (item for item in definitions if _child_text(item, "Name") == dataset.layer):
        columns = list(layer.iter("GPFieldInfoEx"))
        schema.aliases |= {
            _child_text(column, "Name").lower(): _child_text(column, "AliasName") for column in columns
        }
        schema.domains |= domains_of(columns, "Name")
        subtypes = {_child_text(subtype, "SubtypeCode"): subtype for subtype in layer.iter("Subtype")}
        if subtypes:
            schema.subtype_column = _child_text(layer, "SubtypeFieldName").lower()
            schema.domains[schema.subtype_column] = {
                code: _child_text(subtype, "SubtypeName") for code, subtype in subtypes.items()
            }
            schema.subtype_domains = {
                code: domains_of(list(subtype.iter("SubtypeFieldInfo")), "FieldName")
                for code, subtype in subtypes.items()
            }
    return schema


def _geopackage_schema(dataset: Dataset) -> _Schema:
    """Read the tables of the GeoPackage's schema extension, if it has them."""
    schema = _Schema()
    # SQLite takes the path of a Windows share only after an empty host.
    address = re.sub("^file://(?!/)", "file:////", dataset.file.absolute().as_uri()) + "?mode=ro&immutable=1"
    with suppress(sqlite3.Error), closing(sqlite3.connect(address, uri=True)) as database:
        columns = database.execute(
            "SELECT lower(column_name), coalesce(name, title), constraint_name"
            " FROM gpkg_data_columns WHERE table_name = ?",
            [dataset.layer],
        ).fetchall()
        schema.aliases = {column: str(alias) for column, alias, _ in columns if alias}
        for column, _, constraint in columns:
            values = database.execute(
                "SELECT value, description FROM gpkg_data_column_constraints"
                " WHERE constraint_name = ? AND constraint_type = 'enum' AND description <> ''",
                [constraint],
            ).fetchall()
            if values:
                schema.domains[column] = {
                    _code_as_cell_text(str(code)): str(meaning) for code, meaning in values
                }
    return schema


def described_codes(raw: Raw) -> dict[int, pd.Series]:
    """The meanings in columns named d_…, which ArcGIS adds when it exports a column with a domain."""
    names = [header.text.lower() for header in raw.headers]
    return {
        position: raw.cells[described].map(cell_text).replace("", None)
        for described, other in enumerate(names)
        if other.startswith("d_")
        for position, name in enumerate(names)
        # A shapefile cuts names to ten bytes.
        if name == other[2:] or (len(other.encode("gb18030")) >= 10 and name.startswith(other[2:]))
    }


def _parse_item_xml(definition: str) -> Element:
    """The XML of one item; an empty element if it is damaged or declares entities."""
    with suppress(ElementTree.ParseError):
        if "<!DOCTYPE" not in definition:
            return ElementTree.fromstring(definition)
    return Element("unreadable")


def _child_text(node: Element, tag: str) -> str:
    """The text of a child element."""
    return (node.findtext(tag) or "").strip()


def _code_as_cell_text(text: str) -> str:
    """Write a domain's code as `cell_text` would, without a trailing ".0"."""
    return text.removesuffix(".0")
