"""What the tables of the project file share."""

from typing import Annotated, Any, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ModelWrapValidatorHandler,
    PrivateAttr,
    model_validator,
)

from road_eia_gis import journal
from road_eia_gis.errors import InputError
from road_eia_gis.project.chainage import MAIN_PREFIXES, parse_chainage
from road_eia_gis.words import Message

_CHAINAGE_KEYS = ("from", "to", "chainage", "start_chainage")


class Table(BaseModel):
    """A table of the project file. Unknown keys are errors, and so are `true` or "12" for a number."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, strict=True)

    def assume_defaults(self, table: str, *keys: str) -> None:
        """Record as assumptions those of the keys that the user left at their defaults."""
        for key in keys:
            if key not in self.model_fields_set:
                field = type(self).model_fields[key]
                journal.assume("assumption.default", key=f"{table}.{field.alias or key}", value=field.default)


class OnRoute(Table):
    """A table with chainages. Their prefix, as the A of AK1+200, says which route they are on."""

    _prefix: str = PrivateAttr("")

    @property
    def prefix(self) -> str:
        """The letters before the K in this row's chainages, or "" if there is no single prefix."""
        return self._prefix

    @model_validator(mode="wrap")
    @classmethod
    def _keep_prefix(cls, row: Any, validate: ModelWrapValidatorHandler[Self]) -> Self:
        """Validate a row and remember its chainage prefix. Refuse prefixes of two different routes."""
        table = validate(row)
        if isinstance(row, dict):
            given = [row[key] for key in _CHAINAGE_KEYS if row.get(key) is not None]
            prefixes = {parse_chainage(value).prefix for value in given} - {""}
            if len(prefixes) > 1 and "route" not in row and not prefixes <= set(MAIN_PREFIXES):
                raise invalid("error.two_prefixes", values=given)
            table._prefix = min(prefixes) if len(prefixes) == 1 else ""
        return table


def invalid(key: str, /, **values: Any) -> ValueError:
    """The error for a validator to raise. The loader adds the file and the key."""
    return ValueError(Message(key, **values))


def _chainage_metres(value: Any) -> float:
    """Parse a chainage into metres, raising the kind of error that pydantic reports."""
    try:
        return parse_chainage(value).metres
    except InputError as error:
        raise ValueError(error.problems[0]) from error


def as_list(value: Any) -> Any:
    """Let one item stand for a list of one."""
    return value if isinstance(value, list) else [value]


Positive = Annotated[float, Field(gt=0)]
NonNegative = Annotated[float, Field(ge=0)]
Share = Annotated[float, Field(ge=0, le=1)]
ChainageMetres = Annotated[float, BeforeValidator(_chainage_metres)]
Name = Annotated[str, BeforeValidator(lambda value: str(value) if type(value) is int else value)]
