"""How a topic declares the layer or table that it wants."""

from dataclasses import dataclass
from typing import Literal

Shape = Literal["point", "line", "polygon"]


@dataclass(frozen=True)
class Unknown:
    """Unknown is not lenient: a word that is not understood takes the worse meaning, with a warning."""

    worse: str | None
    """The code that is worse for the project. None where no one code is: the word then stays."""
    only_for: tuple[str, ...] = ()
    """The values of the layer's `kind` for which the field matters. Other features keep their own word."""


@dataclass(frozen=True)
class Field:
    """One column, under our name for it. An empty cell, or one with "/", "—" or "NA", becomes NaN."""

    name: str
    type: Literal["text", "number", "choice", "chainage", "span", "coordinate"] = "text"
    """A span is a chainage or a range of them, kept as a `Span`."""
    required: bool = False
    minimum: float | None = None
    maximum: float | None = None
    choices: tuple[str, ...] = ()
    """For a choice: our codes. Their usual spellings come from `vocabulary.toml` and the catalogue.

    For a text: codes that the project explains itself, and that a file's coded domain must not replace.
    """
    open: bool = False
    """For a choice: hand any other text to the topic, which must itself read it or refuse it."""
    aliases: tuple[str, ...] = ()
    """Other headers under which users keep this column."""
    header: str | None = None
    """The header that the project file names for this column, which must then exist."""
    unit: str = ""
    """Numbers in another unit, named in the header or the cell, are converted to it. A share has unit "1"."""
    upper_of_range: bool = False
    """For a number: read 1~3 as 3."""
    unknown: Unknown | None = None
    """For a choice: what becomes of a word that is not understood. Without this, it is an error."""
    evidence: str | None = None
    """For a choice: the field, such as the name, whose wording tells the code where the cell does not."""
    flags: tuple[str, ...] = ()
    """For a choice: the codes that a yes-or-no column of their own name may give, as OSM's `tunnel` does."""


@dataclass(frozen=True)
class LayerKind:
    """One key of `[layers]`, or a table: the geometry and the fields that it may have."""

    name: str
    shapes: tuple[Shape, ...]
    """Empty for a plain table."""
    fields: tuple[Field, ...] = ()
    placed_by: str | None = None
    """A field that can locate a row that has no geometry."""
    reach_m: float | None = None
    """How far from the road features can matter. None if all must be read."""
    bulk_reach_m: float | None = None
    """The same for a file of thousands of parcels, of which only a corridor along the road is read."""
    keep_repeats: bool = False
    """Keep a feature that repeats another exactly, instead of counting it once."""
    keeps_own_columns: bool = False
    """Carry the sources' own columns too, as `own_columns` describes."""
    keeps_measures: bool = False
    """Carry the M values of lines, where a source has any, in the column `measures.MEASURES`."""
    without_effect: tuple[str, ...] = ()
    """Fields that the kind shares with another, but on which none of its results rests. A note names them."""
