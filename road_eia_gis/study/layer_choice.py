"""Which layers are read of a database or a drawing that has several, where the source names none."""

import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import pyogrio

from road_eia_gis import journal
from road_eia_gis.io.files import input_file
from road_eia_gis.io.formats import Dataset, open_datasets
from road_eia_gis.project.source import Source
from road_eia_gis.study.area_kinds import code_in_name
from road_eia_gis.study.protected_areas import KIND_FIELD

_FILES_OF_LAYERS = (".gpkg", ".gdb", ".zip", ".dxf")
_LAND_TAKE_NAME = re.compile(
    r".*(用地|征地|占地)(红线|范围线?|边界线?|界线?|线)|(永久|临时|公路|项目|工程)?(用地|征地|占地)"
    r"|[取弃][土渣]场|ydhx|ydfw|lsyd|.*land.?take|(permanent|temporary)(.?land)?",
    re.IGNORECASE,
)
"""Not 用地界桩 or 用地标注, which are markers and labels, nor a class of land such as 工业用地."""
_MOST_NAMED = 10


def layers_of_areas(sources: Sequence[Source], folder: Path) -> list[Source]:
    """The sources of protected areas, with a file of several layers replaced by those that name a kind."""

    def names_a_kind(name: str) -> bool:
        return code_in_name(name, KIND_FIELD) is not None

    return [
        layer
        for source in sources
        for layer in _chosen_layers(source, folder, "protected_areas", names_a_kind)
    ]


def layers_of_land_take(sources: Sequence[Source], folder: Path) -> list[Source]:
    """The sources of the land take, with a file of several layers replaced by those named as a land take."""

    def names_a_land_take(name: str) -> bool:
        return _LAND_TAKE_NAME.fullmatch(name.strip()) is not None

    return [
        layer
        for source in sources
        for layer in _chosen_layers(source, folder, "land_take", names_a_land_take)
    ]


def _chosen_layers(
    source: Source, folder: Path, key: str, is_wanted: Callable[[str], bool]
) -> Iterator[Source]:
    """A source for each wanted layer of a file, or the source itself if the names do not decide.

    `key` is the source's key in `[layers]`. The layers that are left out get a warning.
    """
    is_specific = source.layer or source.where or source.fields or source.values
    if source.frame is not None or is_specific or Path(source.path).suffix.lower() not in _FILES_OF_LAYERS:
        yield source
        return
    with open_datasets(input_file(folder, source.path, f"layers.{key}"), source.encoding) as datasets:
        names = list(dict.fromkeys(name for each in datasets for name in each.parts or [each.layer]))
        wanted = [name for name in names if is_wanted(name)] if len(names) > 1 else []
        empty = [each.layer for each in datasets if each.layer in wanted and _is_empty(each)]
    chosen = [name for name in wanted if name not in empty]
    if not chosen:
        yield source
        return
    file_name = Path(source.path).name
    if others := [name for name in names if name not in wanted]:
        warning = "warning.layers_not_land_take" if key == "land_take" else "warning.layers_not_overlaid"
        shown = others[:_MOST_NAMED] + (["…"] if len(others) > _MOST_NAMED else [])
        journal.warn(warning, path=file_name, names=shown, chosen=chosen)
    if empty:
        journal.warn("warning.layers_empty", path=file_name, names=empty)
    yield from (source.model_copy(update={"layer": name}) for name in chosen)


def _is_empty(dataset: Dataset) -> bool:
    """Whether a layer of a database has no features, as those of a standard schema often have not."""
    if dataset.format not in (".gpkg", ".gdb"):
        return False
    return bool(pyogrio.read_info(dataset.file, dataset.layer, force_feature_count=True)["features"] == 0)
