"""`[outputs]` and `[report]`."""

from typing import Annotated, Literal

from pydantic import BeforeValidator

from road_eia_gis.project.base import Name, Table, as_list


class OutputsSettings(Table):
    """Which further formats are written."""

    formats: Annotated[list[Literal["shp", "dxf", "kmz"]], BeforeValidator(as_list)] = []


class ReportSettings(Table):
    """The form of the documents, and the facts about the project that no layer holds."""

    form: Literal["book", "form"] = "book"
    place: Name = ""
    owner: Name = ""
    schedule: Name = ""
    nature: Name = ""
    code: Name = ""
    contact: Name = ""
    author: Name = ""
    date: Name = ""
    soluble_rock: bool | None = None
    """Whether a tunnel passes through it."""
    measures: Name | None = None
    """A file of usual measures, in place of ours."""
