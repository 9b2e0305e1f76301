"""Tables as people save them give the clean result, or an error that names the row and the fix."""

import struct

import numpy as np
import openpyxl
import pytest

from road_eia_gis import InputError, journal
from road_eia_gis.io import Field, LayerKind, read_grid, read_table
from road_eia_gis.project.source import Source
from tests.builders import CRS
from tests.inputs.small import assert_same, outcome, receptor_rows, said, write_table

REPORT = [
    ["表 3-1 声环境保护目标", "", "", "", "", "", "", ""],
    [],
    ["序号", "敏感点名称", "类型", "桩号", "方位", "距离（m）", "", "户数"],
    ["", "", "", "", "", "中心线", "红线", ""],
    [1, "张家村", "居民区", "K0+300～K0+400", "北侧", "６０", 40, "约30户"],
    [],
    [2, "青山小学", "小学", "ZK0+800", "路右", "45 m", "/", 0],
    [3, "李庄", "村庄", "Ｋ２＋２８５.４", "东侧", "0.08km", "—", "1,200"],
    ["合计", "", "", "", "", "", "", 1230],
    ["注：距离为首排房屋的距离。"],
]


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a.csv", {"encoding": "gbk"}),
        ("a.csv", {"encoding": "utf-8-sig"}),
        ("a.txt", {"encoding": "utf-16", "delimiter": "\t"}),
        ("a.tsv", {"encoding": "utf-16-le", "delimiter": "\t"}),
        ("a.xlsx", {"merged": ["A1:H1", "F3:G3", *(f"{c}3:{c}4" for c in "ABCDEH")]}),
    ],
)
def test_a_table_from_a_report(tmp_path, clean_folder, clean, name, options):
    found = outcome(tmp_path, clean_folder, receptors=write_table(tmp_path / name, REPORT, **options))
    ends = ["first_chainage_m", "last_chainage_m"]  # only a range of chainages has them
    assert found.tables["receptors"][ends].dropna().to_numpy().round(2).tolist() == [[300, 400]]
    assert_same(found, clean, but=ends)
    for words in (
        "header is in row 3, 4",
        "rows 9, 10",
        "中心线 → distance_m",
        "not used: 距离（m） 红线",
    ):
        assert words in said(found)


def test_semicolons_and_decimal_commas(tmp_path, clean_folder, clean):
    rows = [[str(cell).replace(".", ",") for cell in row] for row in receptor_rows()]
    rows[3][2] = "1.200"
    source = {"path": write_table(tmp_path / "a.csv", rows, delimiter=";"), "crs": CRS}
    assert_same(outcome(tmp_path, clean_folder, receptors=source), clean)


def write_xls(path, rows):
    """The least that makes a BIFF8 workbook: one stream of cell records in a compound file."""

    def record(code, data=b""):
        return struct.pack("<HH", code, len(data)) + data

    def cell(row, column, value):
        place = struct.pack("<HHH", row, column, 0)
        if isinstance(value, str):
            return record(0x204, place + struct.pack("<HB", len(value), 1) + value.encode("utf-16-le"))
        return record(0x203, place + struct.pack("<d", value))

    start, sheet = (record(0x809, struct.pack("<HH12x", 0x600, kind)) for kind in (5, 16))
    stream = (
        start + record(0x85, struct.pack("<IHBB", len(start) + 17, 0, 1, 0) + b"A") + record(0x0A) + sheet
    )
    stream += b"".join(
        cell(r, c, value) for r, row in enumerate(rows) for c, value in enumerate(row)
    ) + record(0x0A)
    header = bytes.fromhex("d0cf11e0a1b11ae1") + struct.pack(
        "<16x5H6x10i", 62, 3, 0xFFFE, 9, 6, 0, 1, 1, 0, 4096, -2, 0, -2, 0, 0
    )
    entries = b"".join(
        struct.pack("<64sHBB3i36xiQ", name.encode("utf-16-le"), 2 * len(name) + 2, kind, 1, -1, -1, *rest)
        for name, kind, *rest in (("Root Entry", 5, 1, -2, 0), ("Workbook", 2, -1, 2, 4096))
    )
    chains = struct.pack("<10i", -3, -2, *range(3, 10), -2)
    path.write_bytes(
        header.ljust(512, b"\xff")
        + chains.ljust(512, b"\xff")
        + entries.ljust(512, b"\0")
        + stream.ljust(4096, b"\0")
    )


def test_xls_and_a_file_that_only_calls_itself_xls(tmp_path, clean_folder, clean):
    write_xls(tmp_path / "a.xls", receptor_rows())
    write_table(tmp_path / "b.xls", receptor_rows(), "gbk", "\t")
    for name in ("a.xls", "b.xls"):
        assert_same(outcome(tmp_path, clean_folder, receptors={"path": name, "crs": CRS}), clean)


KIND = LayerKind(
    "test",
    (),
    (
        Field("name"),
        Field("level", "number", unit="mg/m3", aliases=("浓度",), minimum=0),
        Field("zone", "choice", choices=("2", "4a")),
        Field("floors", "number", upper_of_range=True),
        Field("result"),
    ),
)


def read(folder, content, **settings):
    (folder / "a.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_table(KIND, Source(path="a.csv", **settings), folder)


@pytest.mark.parametrize(
    ("content", "column", "values"),
    [
        ("name,浓度（μg/m³）\na,25\nb,NA\nc,0.5 mg/m3", "level", [0.025, np.nan, 0.5]),
        ("监测结果,单位：μg/m³\nname,level\na,25", "level", [0.025]),
        ("name,level\n,-\na,25", "level", [25]),
        ("name,LEVEL\n,(ug/m3)\na,25", "level", [0.025]),
        ("name,zone\na,２类\nb,4A类区\nc,2.0", "zone", ["2", "4a", "2"]),
        ("name,floors\na,1~3层\nb,2F", "floors", [3, 2]),
        ("name,result\na,ND\nb,<0.01\nc,NA", "result", ["ND", "<0.01", np.nan]),
        ('name,level\n"a,\nb",1\nNA,2\nname,level\n007,3', "name", ["a,\nb", "NA", "007"]),
        ("name\n小学\n".encode("gbk"), "name", ["小学"]),
        ("sep=;\nname;level\na;1,5", "level", [1.5]),
    ],
)
def test_cells(tmp_path, content, column, values):
    assert read(tmp_path, content)[column].tolist() == pytest.approx(values, nan_ok=True)


@pytest.mark.parametrize(
    ("content", "words", "settings"),
    [
        ("name;level\na;1,234", "row 2.*decimal", {"decimal": ","}),
        ("name,level\nCafé Müller,1.234".encode("cp1252"), "encoding", {"encoding": "cp1252"}),
        ("name,浓度(a),浓度(b)\na,1.234,2", "several columns", {"fields": {"level": "浓度(a)"}}),
        ("name,level,zone\na,1.234,R1", "row 2, column 'zone'", {"fields": {"zone": ""}}),
    ],
)
def test_a_doubt_is_refused_and_a_setting_resolves_it(tmp_path, content, words, settings):
    with pytest.raises(InputError, match=words):
        read(tmp_path, content)
    assert read(tmp_path, content, **settings)["level"].tolist() == [1.234]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("name,level\na,1,5", "row 2 has 3 cells"),
        ('name,level\n"a,1\nb,2\n', "row 2: a quotation mark"),
        ("name,level (ppb)\na,1", "cannot be converted"),
        ("name,level\na,5 km", "not a number in mg/m3"),
        ("name,level,zone\na,-1,2\nb,x,9", r"(?s)row 2.*0 or more.*row 3.*'x'.*row 3.*'9'"),
        ("name,level\n", "no rows"),
    ],
)
def test_wrong_cells_are_named(tmp_path, content, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, content)


def test_sheets_and_formulas_without_a_result(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["说明"])
    for row in (["name", "level"], ["a", "=1+1"], ["b", "#DIV/0!"]):
        (book["一"] if "一" in book else book.create_sheet("一")).append(row)
    book.save(tmp_path / "a.xlsx")
    with journal.recording() as record:
        assert read_table(KIND, Source(path="a.xlsx"), tmp_path)["name"].tolist() == ["a", "b"]
        book.copy_worksheet(book["一"]).title = "二"
        book.save(tmp_path / "a.xlsx")
        with pytest.raises(InputError, match=r"which sheet.*一, 二"):
            read_table(KIND, Source(path="a.xlsx"), tmp_path)
    assert "(B2, B3)" in str(record.warnings[0])


def test_a_cell_shown_as_a_percentage_is_read_as_shown(tmp_path):
    book = openpyxl.Workbook()
    for row in (["slope", "share (%)"], [0.03, 0.8], [3, 80]):
        book.active.append(row)
    book.active["A2"].number_format, book.active["B2"].number_format = "0%", "0.0%"
    book.save(tmp_path / "a.xlsx")
    kind = LayerKind("test", (), (Field("slope", "number", unit="%"), Field("share", "number", unit="1")))
    table = read_table(kind, Source(path="a.xlsx"), tmp_path)
    assert table[["slope", "share"]].to_numpy().tolist() == [[3, 0.8], [3, 0.8]]


def test_the_grid_of_cells_keeps_titles_and_fills_merged_ranges(tmp_path):
    write_table(tmp_path / "a.xlsx", [["T"], [], ["a", 1.0, 2.5]], merged=["A1:B1"])
    assert read_grid(tmp_path / "a.xlsx") == [["T", "T", ""], ["", "", ""], ["a", "1", "2.5"]]


@pytest.mark.parametrize(
    ("chainage", "side", "words"),
    [
        ("K0+100", "东侧", "one side"),
        ("K9+000", "左", "not on the route"),
    ],
)
def test_a_receptor_that_cannot_be_placed(tmp_path, clean_folder, chainage, side, words):
    name = write_table(tmp_path / "a.csv", [["桩号", "方位", "距中心线"], [chainage, side, 50]])
    with pytest.raises(InputError, match=words):
        outcome(tmp_path, clean_folder, receptors=name)
