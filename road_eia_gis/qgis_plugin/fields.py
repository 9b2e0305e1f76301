"""The fields of a form. Each makes its Processing parameter, and reads it as the value of a project's key."""

from __future__ import annotations

import math
import unicodedata
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis import core
from qgis.PyQt.QtCore import QVariant

from . import sources
from .installation import installation, say

_TYPES = {
    "point": core.QgsProcessing.SourceType.TypeVectorPoint,
    "line": core.QgsProcessing.SourceType.TypeVectorLine,
    "polygon": core.QgsProcessing.SourceType.TypeVectorPolygon,
    "shape": core.QgsProcessing.SourceType.TypeVectorAnyGeometry,
    "any": core.QgsProcessing.SourceType.TypeVector,
}
_CLASSES = ("small", "medium", "large")
_COLUMNS = [(group, name) for group in ("day", "night", "speed") for name in _CLASSES]


@dataclass
class Form:
    """A form as it was filled in, and the folder of its run."""

    algorithm: Any
    parameters: dict[str, Any]
    context: Any
    feedback: Any
    folder: Path

    def read(self, kind: str, name: str) -> Any:
        """Read a form parameter's value as a `Double`, a `String` or another of QGIS's types."""
        return getattr(self.algorithm, f"parameterAs{kind}")(self.parameters, name, self.context)

    def has(self, name: str) -> bool:
        """True if a parameter of the form is filled in, or has a default."""
        return not _is_blank(
            self.parameters.get(name, self.algorithm.parameterDefinition(name).defaultValue())
        )


@dataclass(frozen=True)
class Field:
    """A line of text. What is left empty stays out of the project file, so the run lists its default."""

    name: str
    key: str
    """Of the project file, or an option of the command such as `--gap`."""
    required: bool = False
    advanced: bool = False

    def parameter(self) -> Any:
        """Build the field's QGIS parameter, flagged as optional or advanced where it is."""
        parameter = self._parameter(say(self.name))
        flag = core.QgsProcessingParameterDefinition.Flag
        for wanted, bit in ((not self.required, flag.FlagOptional), (self.advanced, flag.FlagAdvanced)):
            if wanted:
                parameter.setFlags(parameter.flags() | bit)
        return parameter

    def _parameter(self, label: str) -> Any:
        """Build a QGIS text parameter. Each subclass builds its own kind."""
        return core.QgsProcessingParameterString(self.name, label)

    def value(self, form: Form) -> Any:
        """Read the text that the user entered in this field."""
        return form.read("String", self.name)


@dataclass(frozen=True)
class Number(Field):
    least: float = 0
    most: float = 1e6
    whole: bool = False

    def _parameter(self, label: str) -> Any:
        """Build a QGIS number parameter with the field's bounds."""
        kinds = core.QgsProcessingParameterNumber.Type
        kind = kinds.Integer if self.whole else kinds.Double
        parameter = core.QgsProcessingParameterNumber(
            self.name, label, kind, None, False, self.least, self.most
        )
        parameter.setMetadata(
            {"widget_wrapper": {"decimals": 3 if self.most <= 100 and not self.least else 1}}
        )
        return parameter

    def value(self, form: Form) -> Any:
        """Read the number that the user entered in this field."""
        return form.read("Int" if self.whole else "Double", self.name)


@dataclass(frozen=True)
class Choice(Field):
    """One of the installation's choices, or `several`. A required one starts on the first."""

    several: bool = False

    @property
    def _codes(self) -> list[Any]:
        """The project file's codes for the options of this choice, in order."""
        return installation()["choices"][self.name]

    def _parameter(self, label: str) -> Any:
        """Build a QGIS drop-down parameter with the options in the user's language."""
        words = [say(f"{self.name}.{code}") for code in self._codes]
        return core.QgsProcessingParameterEnum(
            self.name, label, words, self.several, 0 if self.required else None
        )

    def value(self, form: Form) -> Any:
        """Read the code of the chosen option, or a list of codes if several may be chosen."""
        if self.several:
            return [self._codes[number] for number in form.read("Enums", self.name)]
        return self._codes[form.read("Enum", self.name)]


@dataclass(frozen=True)
class File(Field):
    endings: str = "*.toml"

    def _parameter(self, label: str) -> Any:
        """Build a QGIS file parameter that filters by the field's file endings."""
        return core.QgsProcessingParameterFile(self.name, label, fileFilter=f"{label} ({self.endings})")

    def value(self, form: Form) -> Any:
        """Read the absolute path of the chosen file."""
        return Path(form.read("File", self.name)).resolve().as_posix()


@dataclass(frozen=True)
class Layer(Field):
    """One layer, or its selected features."""

    shapes: str = "any"

    def _parameter(self, label: str) -> Any:
        """Build a QGIS parameter for one vector layer of the field's geometry types."""
        types = [_TYPES[shape] for shape in self.shapes.split()]
        return core.QgsProcessingParameterFeatureSource(self.name, label, types)

    def value(self, form: Form) -> Any:
        """Give the chosen layer as a project source: its own file, or else a copy of its features."""
        given = form.parameters[self.name]
        source = form.read("Source", self.name)
        if source is None:
            raise core.QgsProcessingException(form.algorithm.invalidSourceError(form.parameters, self.name))
        part = isinstance(given, core.QgsProcessingFeatureSourceDefinition) and (
            given.selectedFeaturesOnly or given.featureLimit != -1 or getattr(given, "filterExpression", "")
        )
        layer = None if part else form.read("VectorLayer", self.name)
        own = None if layer is None else sources.own_file(layer)
        return own or sources.copied(source, form.folder, self.name.lower(), form.context, form.feedback)


@dataclass(frozen=True)
class Layers(Field):
    """Several whole layers."""

    def _parameter(self, label: str) -> Any:
        """Build a QGIS parameter for several vector layers."""
        return core.QgsProcessingParameterMultipleLayers(self.name, label, _TYPES["shape"])

    def value(self, form: Form) -> Any:
        """Give each chosen layer as a project source: its own file, or else a copy."""
        return [
            sources.own_file(layer)
            or sources.copied(
                layer, form.folder, f"{self.name.lower()}_{number}", form.context, form.feedback
            )
            for number, layer in enumerate(form.read("LayerList", self.name), start=1)
        ]


@dataclass(frozen=True)
class Raster(Field):
    def _parameter(self, label: str) -> Any:
        """Build a QGIS parameter for one raster layer."""
        return core.QgsProcessingParameterRasterLayer(self.name, label)

    def value(self, form: Form) -> Any:
        """Give the chosen raster's file as a project source."""
        return sources.raster_file(form.read("RasterLayer", self.name))


@dataclass(frozen=True)
class Traffic(Field):
    """A row for each year: the flows by day and by night, and the speeds if they are known."""

    def _parameter(self, label: str) -> Any:
        """Build a QGIS table parameter with a row of traffic for each year."""
        return core.QgsProcessingParameterMatrix(self.name, label, 3, False, _traffic_headers())

    def value(self, form: Form) -> Any:
        """Read the filled rows of the traffic table as the project file's traffic rows."""
        cells = form.read("Matrix", self.name)
        width = len(_traffic_headers())
        cells = [*cells, *[None] * (-len(cells) % width)]
        rows = [(start // width + 1, cells[start : start + width]) for start in range(0, len(cells), width)]
        return [_traffic_row(number, row) for number, row in rows if not all(map(_is_blank, row))]


def _traffic_headers() -> list[str]:
    """The column headers of the form's traffic table."""
    return [say("year"), *(say(f"traffic_{group}", vehicle=say(name)) for group, name in _COLUMNS)]


def _traffic_row(number: int, cells: list[Any]) -> dict[str, Any]:
    """Convert one row of the form's traffic table to a traffic row of the project file."""

    def cell_number(column: int) -> float:
        """Read a cell as a number of at least zero, or raise an error that names it."""
        text = "" if _is_blank(cells[column]) else str(cells[column])
        try:
            value = float(unicodedata.normalize("NFKC", text))
        except ValueError:
            value = math.nan
        if not 0 <= value < math.inf:
            header = " ".join(_traffic_headers()[column].split())
            raise core.QgsProcessingException(say("bad_cell", row=number, column=header, text=text))
        return value

    row: dict[str, Any] = {"year": cell_number(0)}
    for column, (group, name) in enumerate(_COLUMNS, start=1):
        if group != "speed" or not _is_blank(cells[column]):
            row.setdefault(group, {})[name] = cell_number(column)
    return row


def _is_blank(value: Any) -> bool:
    """True for None, a null QVariant, an empty list or blank text."""
    if isinstance(value, QVariant):
        return value.isNull()
    return value is None or value == [] or (isinstance(value, str) and not value.strip())
