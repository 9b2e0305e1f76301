"""Where one layer or table comes from."""

from typing import Annotated, Any, Literal, Self

import pandas as pd
from pydantic import BeforeValidator, ModelWrapValidatorHandler, PrivateAttr, field_validator, model_validator

from road_eia_gis.project.base import Name, Table, as_list, invalid
from road_eia_gis.project.python_values import GivenFrame


class Source(Table):
    """A path or a frame, or a table that also says how to read it."""

    path: str
    layer: str | None = None
    where: str | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    crs: Name | None = None
    axes: Literal["east_north", "north_east"] | None = None
    xy_unit: Literal["m", "mm", "cm", "km", "ft", "us_ft"] | None = None
    datum_shift: list[float] | None = None
    fields: dict[str, str] = {}
    values: dict[str, str | int | float] = {}

    _given: GivenFrame | None = PrivateAttr(None)

    @property
    def frame(self) -> pd.DataFrame | None:
        """The frame that was given in place of a file. `path` is then its name in messages."""
        return self._given.frame if self._given else None

    @model_validator(mode="wrap")
    @classmethod
    def _from_path_or_frame(cls, value: Any, validate: ModelWrapValidatorHandler[Self]) -> Self:
        """Let a bare path or frame stand for a source's table, and keep hold of the frame."""
        keys = {"path": value} if isinstance(value, str | GivenFrame) else value
        given = keys.get("path") if isinstance(keys, dict) else None
        if not isinstance(given, GivenFrame):
            return validate(keys)
        source = validate(keys | {"path": given.name})
        source._given = given
        return source

    @field_validator("datum_shift")
    @classmethod
    def _check_datum_shift(cls, values: list[float] | None) -> list[float] | None:
        """Require a datum shift to have three or seven parameters."""
        if values is not None and len(values) not in (3, 7):
            raise invalid("error.datum_shift")
        return values


Sources = Annotated[list[Source], BeforeValidator(as_list)]
