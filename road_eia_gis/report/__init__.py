"""The workbook and the documents.

| To know | Read |
|---|---|
| How a table of the results is printed | `table_list`, with `layouts`, `arranging` and `cells` |
| What a finding is about | `findings` |
| What a document says of each subject | `outline` and `subjects`, with `prose`, `digests` and `measures` |
| What is said to the author alone | `asides` |
| In what order | `book` and `form` |
| How it gets into a Word file, and is found there again | `word` and `refresh` |
"""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from road_eia_gis.results import Results

if TYPE_CHECKING:
    from road_eia_gis.maps import Plate

FILES = {"book": "report.docx", "form": "report.docx", "noise": "noise_report.docx"}


def write_report(results: Results, plates: Sequence["Plate"], folder: Path) -> None:
    """Write `tables.xlsx`, and the Word documents of the project's form of report."""
    # Imported here, so that the web map can use `cells` without loading the Office libraries.
    from road_eia_gis.report.table_list import printed_tables
    from road_eia_gis.report.workbook import write_workbook

    results = results.worded
    write_workbook(results, list(printed_tables(results)), folder / "tables.xlsx")
    write_documents(results, plates, folder)


def write_documents(results: Results, plates: Sequence["Plate"], folder: Path) -> None:
    """Write the report book, or the report form with its special assessment of noise."""
    from road_eia_gis.report.book import write_book
    from road_eia_gis.report.documents import Document
    from road_eia_gis.report.form import write_form, write_noise_report
    from road_eia_gis.report.receptor_records import with_distinct_names
    from road_eia_gis.report.subjects import tables_for_documents
    from road_eia_gis.report.unnamed import with_unnamed_places_located

    results = with_distinct_names(with_unnamed_places_located(results.worded))
    tables = tables_for_documents(results)
    writers = {"book": {"book": write_book}, "form": {"form": write_form, "noise": write_noise_report}}
    for name, write in writers[results.project.report.form].items():
        write(document := Document(name, results, tables, plates))
        document.finish(folder / FILES[name])
