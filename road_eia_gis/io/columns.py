"""Which of a file's columns holds which of our fields."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path

from road_eia_gis.errors import InputError, suggestion
from road_eia_gis.io.kinds import LayerKind
from road_eia_gis.io.vocabulary import headers_of
from road_eia_gis.project.source import Source
from road_eia_gis.text.headers import Header, cut_forms, key_of
from road_eia_gis.words import Message


def candidates(headers: Sequence[Header], kind: LayerKind, source: Source) -> dict[str, list[int]]:
    """For each field that is found, the columns that fit it best."""
    named = {field.name: source.fields.get(field.name, field.header) for field in kind.fields}
    fields = [field for field in kind.fields if field.name not in source.values and named[field.name] != ""]
    found = {field.name: _columns_named(headers, named[field.name] or field.name) for field in fields}
    guessed = [field for field in fields if not named[field.name]]
    taken = {column for columns in found.values() for column in columns}
    fits = [
        (column, field.name, fit)
        for field in guessed
        for column, header in enumerate(headers)
        if not found[field.name] and column not in taken
        if (fit := _match_of_header(header, headers_of(kind.name, field), bool(kind.shapes)))
    ]
    # A column goes to the field that it names most literally, and a field takes its surest header.
    literal = {column: min(fit for c, _, fit in fits if c == column)[0] for column, _, _ in fits}
    for name in {name for _, name, _ in fits}:
        own = {column: fit[1:] for column, n, fit in fits if n == name and fit[0] == literal[column]}
        found[name] = [column for column, sureness in own.items() if sureness == min(own.values())]
    return {name: columns for name, columns in found.items() if columns}


def match_columns(headers: Sequence[Header], kind: LayerKind, source: Source, path: Path) -> dict[str, int]:
    """The column of each field that the file has. A doubt is an error."""
    found = candidates(headers, kind, source)
    names = [field.name for field in kind.fields]
    problems = [
        Message("error.unknown_field", path=path, name=name, hint=suggestion(name, names))
        for name in sorted({*source.fields, *source.values}.difference(names))
    ]
    guessed = {field.name for field in kind.fields if not source.fields.get(field.name, field.header)}
    for field in kind.fields:
        named = source.fields.get(field.name, field.header)
        columns = found.get(field.name, [])
        texts = [headers[column].text for column in columns]
        rivals = [name for name in found if found[name] == columns and name in guessed]
        if len(columns) > 1:
            problems.append(Message("error.which_column", path=path, name=field.name, columns=texts))
        elif rivals[1:] and field.name == rivals[0]:
            problems.append(Message("error.which_field", path=path, column=texts[0], names=rivals))
        elif not columns and (field.required or named) and field.name not in source.values:
            hint = suggestion(named or field.name, [header.text for header in headers if header.text])
            problems.append(Message("error.missing_column", path=path, name=named or field.name, hint=hint))
    if problems:
        raise InputError.of(problems)
    return {name: columns[0] for name, columns in found.items()}


def _columns_named(headers: Sequence[Header], name: str) -> list[int]:
    """The columns whose header is this name: exactly or, failing that, but for case and punctuation."""
    exact = [column for column, header in enumerate(headers) if header.text == name]
    return exact or [column for column, header in enumerate(headers) if header.keys[:1] == (key_of(name),)]


def _match_of_header(
    header: Header, names: tuple[str, ...], may_be_cut: bool
) -> tuple[int, int, bool] | None:
    """Match a header against a field's names, or return None.

    Gives which of the header's keys matched, which name it matched, and whether that key is a loose one.
    """
    whole, cut = _keys_of_names(names)
    for rank, key in enumerate(header.keys):
        if key in whole:
            return rank, whole[key], rank > 0
    return (len(header.keys), len(names), True) if may_be_cut and cut.intersection(header.keys[:1]) else None


@cache
def _keys_of_names(names: tuple[str, ...]) -> tuple[dict[str, int], set[str]]:
    """The rank of each name by its key, and the keys of the names as a shapefile cuts them."""
    whole = {key_of(name): index for index, name in reversed(list(enumerate(names)))}
    return whole, {key for name in names for key in cut_forms(name)}
