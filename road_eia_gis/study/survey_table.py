"""The survey table of receptors (保护目标调查表), whose cells often say two things at once."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import geopandas as gpd

from road_eia_gis import journal
from road_eia_gis.errors import InputError
from road_eia_gis.io import Field
from road_eia_gis.io.labels import CHINESE_FIGURES, whole_number
from road_eia_gis.io.printed import Printed, Row, is_blank
from road_eia_gis.io.spreadsheets import FromAbove
from road_eia_gis.io.vocabulary import spelt_code
from road_eia_gis.text import fold
from road_eia_gis.text.headers import Header
from road_eia_gis.text.numbers import parse_number

_CLASSES = ("0", "1", "2", "3", "4a", "4b")
BY_CLASS = [f"households_{zone}" for zone in _CLASSES]
_CLASS_HEADERS = ("{}类户数", "{}类区户数", "户数{}类", "户数{}类区")
SURVEY_FIELDS = (
    *(
        Field(name, "number", minimum=0, aliases=tuple(form.format(zone) for form in _CLASS_HEADERS))
        for zone, name in zip(_CLASSES, BY_CLASS, strict=True)
    ),
    Field(
        "height_difference_m",
        "number",
        unit="m",
        aliases=("高差", "与路面高差", "预测点与路面高差", "相对高差", "height_difference"),
    ),
    Field(
        "description",
        aliases=("情况说明", "声环境保护目标情况说明", "环境特征", "敏感点概况", "概况", "描述"),
    ),
    Field("zone_beyond_strip", "choice", choices=_CLASSES[:4]),
)
_COUNTED = ("households", "people", *BY_CLASS)
_HOUSEHOLDS = r"(?i)^(?!.*(?:拆迁|超标)).*(?:户数|households)"
_PEOPLE = r"(?i)人数|人口|people"
_IN_HOUSEHOLDS = r"^(?!.*(?:拆迁|超标)).*[(（/]户[)）]?$"
_CLASS = re.compile(r"(?i)(?<![0-9])([0-3一二三]|4[ab]) ?类|class ([0-3]|4[ab])\b")
_DAY_AND_NIGHT = r"昼间? ?/ ?夜"
_LEVEL_WORDS = {"background": "背景", "present": "现状(?!.*超标)"}
_CLASS_PAIR = r"(?i)(?<![0-9])([0-3]|4[ab])(?: ?类区?)? ?/ ?([0-3]|4[ab]) ?类"
_CENTRE = "中心?线|[Cc]ent(?:re|er)"
_BOUNDARY = "边界|红线|[Bb]oundary"
_NUMBER = r"[0-9]+(?:\.[0-9]+)?"
_HEIGHT = r"[-+]?[0-9]+(?:[.,][0-9]+)?"
_WORDED_HEIGHT = re.compile(r"(?:敏感点|房屋)?(?:比路面|较路面)?([高低])[于出]?(?:路面|路基)? ?约?(?=[0-9])")
_ROAD_FIRST = re.compile(r"(?:路面|路基|路肩|道路|公路|线路|桥面)(?:与|相对于?|高[出于]|距)")
_SIDED = re.compile(r"(?P<side>[路线]?[左右东南西北两]{1,2}侧?|[LRNSEW]{1,2}) ?:? ?(?P<rest>[0-9].*)")
_FLOORS = re.compile(
    r"(?i)(?<![0-9.])([0-9]{1,2}|[二三四五六七八九]?十[一二三四五六七八九]?|[一二两三四五六七八九])"
    r" ?(?:层|F\b|-?store?y|floors?)"
)


def one_place_a_row(table: Printed) -> Printed:
    """Tidy a receptor survey table to one value a cell, and a row for each side with its own distance."""
    table = _height_column_named(_with_count_columns(_with_column_per_class(_fill_continuation_rows(table))))
    for step in (
        _with_column_per_period,
        _with_row_per_distance,
        _with_total_households,
        _with_class_beyond_strip,
        _with_one_height_difference,
        _with_floors_from_description,
    ):
        table = step(table)
    return table


def with_survey_totals(layer: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Fill in the households, and the class beyond the strip, from the households by class."""
    summed = layer[BY_CLASS].sum(axis=1, min_count=1)
    differs = (layer["households"] - summed).abs() > 0.01
    for origin, total, by_class in zip(
        layer["origin"][differs], layer["households"][differs], summed[differs], strict=True
    ):
        journal.warn("warning.households_differ", origin=origin, total=f"{total:g}", sum=f"{by_class:g}")
    beyond_strip = layer["zone_beyond_strip"]
    for zone in _CLASSES[:4]:
        beyond_strip = beyond_strip.mask(beyond_strip.isna() & (layer[f"households_{zone}"] > 0), zone)
    return layer.assign(households=layer["households"].fillna(summed), zone_beyond_strip=beyond_strip)


def _find_columns(table: Printed, name: str, pattern: str) -> list[int]:
    """A field's column or, failing that, the unused ones whose header has a word for it."""
    columns = table.columns()
    if name in columns or table.is_settled(name):
        return [columns[name]] if name in columns else []
    free = (n for n in range(len(table.headers)) if n not in columns.values())
    return [n for n in free if re.search(pattern, fold(table.headers[n].text))]


def _split_pair(cell: str) -> list[str]:
    """The two values of 30/45, or else the cell alone."""
    parts = [part.strip() for part in re.split(r"[/、;\n]", fold(cell))]
    return parts if len(parts) == 2 and all(parts) and re.search("[0-9]", cell) else [cell]


def _parse_count(text: str) -> float | None:
    """Read a cell as a count, or None if it is no number.

    Three figures after a mark are thousands, whichever the table's decimal mark is.
    """
    try:
        return parse_number(re.sub(r"^([1-9][0-9]{0,2})\.([0-9]{3})$", r"\1\2", text))
    except InputError:
        return None


def _count_text(number: float) -> str:
    """Write a count as a cell's text, without decimals if it is whole."""
    return f"{number:.9f}".removesuffix(".000000000")


def _fill_continuation_rows(table: Printed) -> Printed:
    """Fill in the rows that continue the receptor above.

    A row with neither name nor chainage goes on with the receptor above, if that has no coordinates.
    """
    columns = table.columns()
    if not {"name", "chainage"} <= columns.keys() or columns.keys() & {"x", "wkt"}:
        return table
    shared = [columns[name] for name in ("kind", "route", "side", "floors", "description") if name in columns]
    return table.filled_down([columns["name"], columns["chainage"]], shared)


def _with_column_per_class(table: Printed) -> Printed:
    """Part a column such as 户数（4a类/2类）, with cells such as 5/40, into one for each class."""
    for column, header in enumerate(table.headers):
        named = re.search(_CLASS_PAIR, fold(header.text))
        if (
            not named
            or not re.search(_HOUSEHOLDS, header.text)
            or header.text in table.source.fields.values()
        ):
            continue
        pairs = [[cell, cell] if is_blank(cell) else _split_pair(cell) for cell in table.cells(column)]
        for (number, cells), pair in zip(table.rows, pairs, strict=True):
            if len(pair) != 2:
                raise InputError(
                    "error.one_count_two_classes", origin=table.origin(number), value=cells[column]
                )
        for place, zone in enumerate(named.groups()):
            texts = [type(cell)(pair[place]) for cell, pair in zip(table.cells(column), pairs, strict=True)]
            table = table.with_column(f"households_{zone.lower()}", texts)
        return table.without([column])
    return table


def _with_column_per_period(table: Printed) -> Printed:
    """Part a column such as 背景值（昼/夜）, with cells such as 54/48, into one for each period."""
    for level, word in _LEVEL_WORDS.items():
        names = [f"{level}_day", f"{level}_night"]
        found = _find_columns(table, names[0], rf"(?=.*{word}).*{_DAY_AND_NIGHT}")
        if len(found) != 1 or any(name in table.columns() or table.is_settled(name) for name in names):
            continue
        pairs = [[cell, cell] if is_blank(cell) else _split_pair(cell) for cell in table.cells(found[0])]
        if all(len(pair) == 2 for pair in pairs):
            for place, name in enumerate(names):
                table = table.with_column(name, [pair[place] for pair in pairs])
            table = table.without(found)
    return table


def _with_count_columns(table: Printed) -> Printed:
    """Recognise the columns of households by class, and split 户数/人数 where one cell has both."""
    by_class = {
        n: f"households_{CHINESE_FIGURES.get(match[1], match[1] or match[2])}".lower()
        for n, header in enumerate(table.headers)
        if re.search(_HOUSEHOLDS, header.text) or re.search(_IN_HOUSEHOLDS, header.text)
        if (match := _CLASS.search(fold(header.text)))
        if header.text not in table.source.fields.values()
    }
    for column, name in by_class.items():
        table = table.naming(column, name)
    whole = _find_columns(table, "households", _HOUSEHOLDS + r"(?:/人[数口]|.*合计)?\W*(?:户(?:/人)?\W*)?$")
    for column in whole:
        table = table if table.is_settled("households") else table.naming(column, "households")
    people = {}
    for column in (n for n in (*whole, *by_class) if re.search(_PEOPLE, table.headers[n].text)):
        halves = [_split_pair(cell) for cell in table.cells(column)]
        kept = [type(cell)(pair[0]) for cell, pair in zip(table.cells(column), halves, strict=True)]
        people[column] = [type(cell)("".join(pair[1:])) for cell, pair in zip(kept, halves, strict=True)]
        table = table.with_cells(column, kept)
    if people and "people" not in table.columns() and not table.is_settled("people"):
        own = [people[n] for n in whole if n in people][:1] or list(people.values())
        table = table.with_column("people", own[0] if len(own) == 1 else list(map(_sum_of_cells, *own)))
    for column in (n for name, n in table.columns().items() if name in _COUNTED):
        table = table.with_cells(column, _shared_out(table.cells(column)))
    return table


def _sum_of_cells(*cells: str) -> str:
    """Add up the counts in some cells, as text.

    A cell that is no number stands for the sum, so that it is reported.
    """
    given = [cell for cell in cells if not is_blank(cell) and cell != "无"]
    wrong = [cell for cell in given if _parse_count(cell) is None]
    return wrong[0] if wrong else _count_text(sum(_parse_count(cell) or 0 for cell in given)) if given else ""


def _equal_share(cell: str, parts: int) -> str:
    """Divide a cell's count equally among several rows. Any other cell stays as it is."""
    number = _parse_count(cell) if parts > 1 else None
    return cell if number is None else _count_text(number / parts)


def _shared_out(cells: list[str]) -> list[str]:
    """Divide each count in a merged cell among the rows that it spans.

    A count in a cell that is merged over several rows is that of them all.
    """
    starts = [0]
    for row, cell in enumerate(cells[1:], start=1):
        starts.append(starts[-1] if isinstance(cell, FromAbove) else row)
    sizes = Counter(starts)
    return [_equal_share(cell, sizes[start]) for cell, start in zip(cells, starts, strict=True)]


def _with_row_per_distance(table: Printed) -> Printed:
    """Find the column of distances from the centre line, and give each side's distance its own row."""
    found = _find_columns(table, "distance_m", rf"(?i)(?=.*(?:距|distance)).*(?:{_CENTRE})")
    for column in found:
        table = table if table.is_settled("distance_m") else table.naming(column, "distance_m")
    if len(found) != 1:
        return table
    if "side" not in table.columns() and not table.is_settled("side"):
        table = table.with_column("side", [""] * len(table.rows))
    columns = table.columns()
    return replace(table, rows=[new for row in table.rows for new in _split_row_by_side(table, row, columns)])


def _split_row_by_side(table: Printed, row: Row, columns: dict[str, int]) -> Iterator[Row]:
    """Yield a copy of a row for each side and distance that it names, with its share of the counts."""
    number, cells = row
    side = columns.get("side")
    header = table.headers[columns["distance_m"]]
    cell = cells[columns["distance_m"]]
    places = _sides_and_distances(header, cell, "" if side is None else cells[side], table.origin(number))
    for place, (where, distance) in enumerate(places):
        new = list(cells)
        for name, column in columns.items():
            halves = _split_pair(cells[column]) if name != "description" else []
            if len(places) == len(halves) == 2 and name in (*_COUNTED, "floors", "height_difference_m"):
                new[column] = halves[place]
            elif name in _COUNTED and halves[1:] and _names_both_sides(where):
                new[column] = _sum_of_cells(*halves)
            elif name in _COUNTED:
                new[column] = _equal_share(new[column], len(places))
        new[columns["distance_m"]] = distance
        if side is not None:
            new[side] = where
        yield number, new


def _names_both_sides(side: str) -> bool:
    """True if a cell names two sides of the road."""
    return len(_split_list(side)) == 2 or re.search("两|双|左右|both", side) is not None


def _split_list(text: str) -> list[str]:
    """Split a cell that lists several sides or classes into its words."""
    return [word.strip() for word in re.split(r"[/、,;&和及与\n]+| and ", fold(text)) if word.strip()]


def _sides_and_distances(header: Header, cell: str, side: str, origin: str) -> list[tuple[str, str]]:
    """The side and the distance from the centre line of each place that a row names."""
    lowest = next((part for part in reversed(header.parts) if re.search(_CENTRE, part)), "")
    centre, boundary = (re.search(word, lowest) for word in (_CENTRE, _BOUNDARY))
    pieces = re.split(r"(?<=[0-9m米])[\s/、,;]+(?=[路线左右东南西北LRNSEW])", fold(cell))
    sided = [_SIDED.fullmatch(piece) for piece in pieces]
    places = [match.group("side", "rest") for match in sided if match] if all(sided) else [(side, cell)]
    if centre and boundary:  # 距中心线/边界线
        which = centre.start() > boundary.start()
        places = [(where, _split_pair(text)[-which]) for where, text in places]
    if (
        len(places) == 1
        and len(halves := _split_pair(places[0][1])) == len(sides := _split_list(places[0][0])) == 2
    ):
        return list(zip(sides, halves, strict=True))
    return [(where, _nearer_distance(text, origin)) for where, text in places]


def _nearer_distance(text: str, origin: str) -> str:
    """Take the nearer of two distances, as in 30/45 or 30~180, with a warning."""
    match = re.fullmatch(rf"({_NUMBER}) ?(?:m|米)? ?[-/~至、] ?({_NUMBER}) ?(?:m|米)?", fold(text))
    if not match:
        return text
    journal.warn("warning.nearer_distance", origin=origin, value=text)
    return min(match.groups(), key=float)


def _with_total_households(table: Printed) -> Printed:
    """Fill in the total of households, where it is blank, from the households by class."""
    columns = table.columns()
    by_class = [table.cells(columns[name]) for name in BY_CLASS if name in columns]
    if not by_class or table.is_settled("households"):
        return table
    sums = [_sum_of_cells(*cells) for cells in zip(*by_class, strict=True)]
    sums = [
        text if _parse_count(text) is not None else "" for text in sums
    ]  # its own column reports the cell
    if "households" not in columns:
        return table.with_column("households", sums)
    totals = table.cells(columns["households"])
    pairs = zip(totals, sums, strict=True)
    return table.with_cells(
        columns["households"], [summed if is_blank(own) else own for own, summed in pairs]
    )


def _with_class_beyond_strip(table: Printed) -> Printed:
    """Read a class written 4a/2类 as the class that holds beyond the strip of class 4a."""
    columns = table.columns()
    if "zone" not in columns or "zone_beyond_strip" in columns:
        return table
    cells = table.cells(columns["zone"])
    beyond_strip = list(map(_class_beyond_strip, cells))
    if not any(beyond_strip):
        return table
    zones = ["" if beyond else cell for cell, beyond in zip(cells, beyond_strip, strict=True)]
    return table.with_cells(columns["zone"], zones).with_column("zone_beyond_strip", beyond_strip)


def _class_beyond_strip(cell: str) -> str:
    """The strictest of classes 0 to 3 in a cell that names several classes. Empty for any other cell."""
    named = [spelt_code(word, _CLASSES) or "" for word in _split_list(cell)]
    if len(named) < 2 or not all(named):
        return ""
    return min((zone for zone in named if zone in _CLASSES[:4]), default="")


def _height_column_named(table: Printed) -> Printed:
    """Take the one column whose header speaks of a height difference for that field."""
    found = _find_columns(table, "height_difference_m", r"(?i)高差|height.difference")
    if len(found) != 1 or table.is_settled("height_difference_m"):
        return table
    return table.naming(found[0], "height_difference_m")


def _with_one_height_difference(table: Printed) -> Printed:
    """Keep one height difference in each cell: the higher of two, which is the less screened.

    A cell that is no number is emptied, with a warning. Under a header that puts the road first, as in
    路面与敏感点高差, figures are the road's height above the receptor.
    """
    column = table.columns().get("height_difference_m")
    if column is None:
        return table
    header = table.headers[column].text
    is_reversed = bool(_ROAD_FIRST.match(fold(header))) and not table.is_settled("height_difference_m")
    if is_reversed:
        journal.warn("warning.height_reversed", path=table.path.name, column=header)
    texts = []
    for (number, _), cell in zip(table.rows, table.cells(column), strict=True):
        heights = _heights_in(cell, is_reversed)
        texts.append(max(heights, key=lambda text: float(text.replace(",", ".")), default=""))
        if len(heights) != 1 and not is_blank(cell):
            key = "warning.higher_height_difference" if heights else "warning.height_difference"
            journal.warn(key, origin=table.origin(number), value=cell)
    return table.with_cells(column, texts)


def _heights_in(cell: str, is_reversed: bool) -> list[str]:
    """The receptor's heights above the road that a cell gives: in figures, or as in 低于路面3m."""
    text = fold(cell).lstrip("±")
    if text in ("持平", "基本持平", "与路面持平"):
        return ["0"]
    if worded := _WORDED_HEIGHT.match(text):
        text = text[worded.end() :]
        is_reversed = worded[1] == "低"
    match = re.fullmatch(rf"({_HEIGHT})(?: ?(?:m|米)? ?[/~至] ?({_HEIGHT}))? ?(?:m|米)?", text)
    heights = list(filter(None, match.groups())) if match else []
    if is_reversed:
        return [height[1:] if height[0] == "-" else "-" + height.lstrip("+") for height in heights]
    return heights


def _with_floors_from_description(table: Printed) -> Printed:
    """Add the most floors that each description names, unless the table has a column of floors."""
    columns = table.columns()
    if (
        "description" not in columns
        or table.is_settled("floors")
        or _find_columns(table, "floors", "层数|楼层")
    ):
        return table
    most = [
        max(
            map(whole_number, _FLOORS.findall(fold(text))),
            default=int("平房" in text),
        )
        for text in table.cells(columns["description"])
    ]
    if not any(most):
        return table
    journal.note("note.floors_described", path=table.path.name)
    return table.with_column("floors", [str(floors or "") for floors in most])
