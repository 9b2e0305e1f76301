"""Reading the deliverables back, with other code than wrote them."""

import os
import re
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import docx
import openpyxl
import pylopdf_fonts_zh_cn
import pytest
from docx.oxml.ns import qn

needs_office = pytest.mark.skipif(
    not (shutil.which("soffice") and shutil.which("pdftotext")),
    reason="LibreOffice or Poppler is not installed",
)


def sheet(out, title):
    """The worksheet whose first cell is this title."""
    return next(sheet for sheet in openpyxl.load_workbook(out / "tables.xlsx") if sheet["A1"].value == title)


def sheet_rows(sheet):
    """Its values below the title, with each merged cell filled in."""
    rows = [list(row) for row in sheet.iter_rows(values_only=True)]
    for merged in sheet.merged_cells.ranges:
        for row, column in merged.cells:
            rows[row - 1][column - 1] = rows[merged.min_row - 1][merged.min_col - 1]
    return rows[1:]


def document_rows(path, title):
    """The texts of the table below the caption that ends in this title."""
    items = list(docx.Document(path).iter_inner_content())
    captions = [
        n for n, item in enumerate(items) if item.style.name == "Caption" and item.text.endswith(title)
    ]
    return [[cell.text for cell in row.cells] for row in items[captions[0] + 1].rows]


def records(rows, depth):
    """Each row below a header of this depth, by its columns' headings."""
    rows = [
        [re.sub(r"\n(?=[（\u4e00-\u9fff])", "", cell) if isinstance(cell, str) else cell for cell in row]
        for row in rows
    ]
    headings = [tuple(dict.fromkeys(column)) for column in zip(*rows[:depth], strict=True)]
    return [dict(zip(headings, row, strict=True)) for row in rows[depth:] if len(set(row)) > 1]


def paragraphs(path, style=None):
    return [p.text for p in docx.Document(path).paragraphs if style in (None, p.style.name)]


def with_a_chinese_font(folder):
    """An environment that gives LibreOffice the maps' font. Without one, its characters are too narrow."""
    fonts = Path(pylopdf_fonts_zh_cn.serif_path()).parent
    settings = f"<include>/etc/fonts/fonts.conf</include><dir>{fonts}</dir><cachedir>{folder}</cachedir>"
    (folder / "fonts.conf").write_text(f"<fontconfig>{settings}</fontconfig>", "utf-8")
    return os.environ | {"FONTCONFIG_FILE": str(folder / "fonts.conf")}


def converted(path, folder):
    """The text of each page, as LibreOffice lays the file out."""
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "pdf", "--outdir", folder, path]
    subprocess.run(command, check=True, capture_output=True, timeout=300, env=with_a_chinese_font(folder))
    command = ["pdftotext", "-layout", "-enc", "UTF-8", folder / f"{path.stem}.pdf", "-"]
    return subprocess.run(command, check=True, capture_output=True, encoding="utf-8").stdout.split("\f")


def body_text(path, contents=False):
    """A line for each paragraph, those in tables too: either those of the contents, or all others."""
    every = docx.Document(path).element.body.iter(qn("w:p"))
    found = (each for each in every if (each.style or "").startswith("TOC") == contents)
    return "\n".join("".join(text.text or "" for text in each.iter(qn("w:t"))) for each in found)


def filed_and_shaded(path):
    """The paragraphs without what is shaded, and the shaded runs. The author's list is in neither."""
    filed, shaded = [], []
    for paragraph in docx.Document(path).element.body.iter(qn("w:p")):
        runs = [(run.text, bool(run.xpath("w:rPr/w:shd"))) for run in paragraph.iter(qn("w:r"))]
        text = "".join(text for text, _ in runs)
        if paragraph.style == "Heading1" and text.startswith(("编制人员待办事项", "For the author")):
            break
        if paragraph.style == "Gap":
            runs = [(text, True)]
        shaded += [text for text, is_shaded in runs if is_shaded]
        if not (paragraph.style or "").startswith("TOC"):
            filed.append((paragraph.style, "".join(text for text, is_shaded in runs if not is_shaded)))
    return filed, shaded


def form_rows(path):
    """The text beside each name in the frames of a form. The same name in two parts has both texts."""
    rows, name = {}, None
    for row in docx.Document(path).element.xpath("w:body/w:tbl[.//w:pStyle/@w:val='FormName']/w:tr"):
        left, right = ("".join(text.text or "" for text in cell.iter(qn("w:t"))) for cell in row.tc_lst)
        name = left or name
        rows[name] = rows.get(name, "") + right
    return rows


def with_settings(results, language, **report):
    """The same results, to be written in another language or form."""
    project = results.project
    update = {"language": language, "report": project.report.model_copy(update=report)}
    return replace(results.worded, project=project.model_copy(update=update))


def saved_by_office(path, folder):
    """The document as LibreOffice saves it."""
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [
        "soffice",
        profile,
        "--headless",
        "--convert-to",
        "docx:MS Word 2007 XML",
        "--outdir",
        folder,
        path,
    ]
    subprocess.run(command, check=True, capture_output=True, timeout=300)
    return folder / path.name
