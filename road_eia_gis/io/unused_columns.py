"""The note that names the columns of a layer or a table on which no result rests."""

from difflib import SequenceMatcher

from road_eia_gis import journal
from road_eia_gis.io.fields import Raw, cell_text
from road_eia_gis.io.kinds import LayerKind
from road_eia_gis.io.vocabulary import headers_of
from road_eia_gis.project.source import Source
from road_eia_gis.text.headers import Header, key_of

_MOST_NAMED = 12
_ROW_NUMBERS = "序号 编号 id no fid ogc_fid objectid gid osm_id osm_way_id osmid full_id"
_ADDED_BY_GIS = "shape_length shape_leng shape_area"
_ADDED_BY_KML = "altitudeMode tessellate extrude visibility drawOrder icon snippet"
_ADDED_BY_DXF = "PaperSpace SubClasses Linetype EntityHandle"
_BOOKKEEPING = {
    key_of(name) for name in f"{_ROW_NUMBERS} {_ADDED_BY_GIS} {_ADDED_BY_KML} {_ADDED_BY_DXF}".split()
}


def note_unused_columns(raw: Raw, found: dict[str, Header], kind: LayerKind, source: Source) -> None:
    """Name the columns that were not used. `found` has the header of each field that the source has.

    Where they are too many to name, the note lists the columns that were used, and of the others those that
    are most like one of the kind's fields.
    """
    used = [header.text for name, header in found.items() if name not in kind.without_effect]
    unused = [
        header.text
        for position, header in enumerate(raw.headers)
        if header.text not in used and _is_left_over(header.text, raw, kind, source)
        if _has_values(raw, position)
    ]
    unused += [name for name in kind.without_effect if name in source.values]
    if len(unused) > _MOST_NAMED:
        likeliest = sorted(unused, key=lambda text: -_likeness_to_a_field(text, kind))[:_MOST_NAMED]
        key = "note.only_these_read" if used else "note.no_column_read"
        if kind.keeps_own_columns:
            key = "note.own_columns_kept"
        journal.note(key, path=raw.path.name, used=used, count=len(unused), columns=likeliest)
    elif unused:
        key = "note.not_fields" if kind.keeps_own_columns else "note.unread"
        journal.note(key, path=raw.path.name, columns=unused)


def _is_left_over(header: str, raw: Raw, kind: LayerKind, source: Source) -> bool:
    """Whether a column that is no field may state a fact, and serves the reading in no other way."""
    flags = {code for field in kind.fields for code in field.flags}
    if not header or key_of(header) in _BOOKKEEPING | flags or header.lower() in raw.consulted:
        return False
    return header not in (source.where or "").replace('"', " ").replace("=", " ").split()


def _has_values(raw: Raw, position: int) -> bool:
    """Whether any cell of a column is filled."""
    return any(cell_text(cell) for cell in raw.cells[position].dropna())


def _likeness_to_a_field(header: str, kind: LayerKind) -> float:
    """How nearly a header spells one of the kind's fields, from 0 to 1."""
    spellings = (spelling for field in kind.fields for spelling in headers_of(kind.name, field))
    matchers = (SequenceMatcher(None, key_of(header), key_of(spelling)) for spelling in spellings)
    return max((matcher.ratio() for matcher in matchers), default=0.0)
