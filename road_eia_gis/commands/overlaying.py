"""The command `overlay`: the land take against red lines, farmland and reserves, with no other topic."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from road_eia_gis import journal
from road_eia_gis.errors import InputError
from road_eia_gis.export.folder import check_folder, staged
from road_eia_gis.export.record import write_record
from road_eia_gis.export.summary import write_summary
from road_eia_gis.export.writing import readable_map_data, write_data
from road_eia_gis.io.files import input_file, record
from road_eia_gis.io.formats import open_datasets
from road_eia_gis.project import Project, load_project, parse_project
from road_eia_gis.project.source import Source
from road_eia_gis.report.overlay_tables import overlay_tables
from road_eia_gis.report.workbook import write_workbook
from road_eia_gis.results import Part, Results
from road_eia_gis.scoping.overlay import PARCEL_REACH_M, overlay_of
from road_eia_gis.scoping.overlay_results import add_areas_nearby, add_land_take, add_pieces
from road_eia_gis.study import Study, open_study
from road_eia_gis.study.alignment import alignment_layer
from road_eia_gis.study.area_kinds import code_in_name
from road_eia_gis.study.protected_areas import KIND_FIELD
from road_eia_gis.words import Message

_DATABASES = (".gpkg", ".gdb", ".zip")
_MAPPED_REACH_M = 1500.0  # parcels this far from the works are the setting of the maps


def overlay_files(given: Path | Mapping[str, Any], out: Path, with_maps: bool) -> Results:
    """Overlay the layers of a project file, or of its content, and write the results into a folder."""
    with journal.recording():
        check_folder(out)
        with journal.step("read"):
            if isinstance(given, Path):
                record(given)
                study = open_study(load_project(given), given.parent)
            else:
                study = open_study(
                    _with_layers_of_databases(parse_project(dict(given), Path("overlay"))), Path()
                )
            study.parcel_reach_m = _MAPPED_REACH_M if with_maps else PARCEL_REACH_M
            results = _overlay_results(study)
        _write_overlay_folder(results, study, out, with_maps)
        return results


def _with_layers_of_databases(project: Project) -> Project:
    """The project, with a file of several layers replaced by those layers whose names give a kind."""
    sources = [each for source in project.layers.protected_areas for each in _layers_of(source)]
    return project.model_copy(
        update={"layers": project.layers.model_copy(update={"protected_areas": sources})}
    )


def _layers_of(source: Source) -> Iterator[Source]:
    """A source for each layer of a known kind in a file that has several, or else the source itself."""
    names = []
    if not source.layer and Path(source.path).suffix.lower() in _DATABASES:
        with open_datasets(input_file(Path(), source.path, "LAYER"), source.encoding) as datasets:
            names = [dataset.layer for dataset in datasets]
    known = [name for name in names if code_in_name(name, KIND_FIELD)]
    if len(names) < 2 or not known:
        yield source
        return
    if others := [name for name in names if name not in known]:
        journal.warn("warning.layers_not_overlaid", path=Path(source.path).name, names=others[:10])
    yield from (source.model_copy(update={"layer": name}) for name in known)


def _overlay_results(study: Study) -> Results:
    """The results of the one topic `overlay`."""
    overlay = overlay_of(study)
    if overlay is None:
        raise InputError("error.overlay_needs_layers")
    part = Part("overlay", layers={"alignment": alignment_layer(study.road)})
    add_land_take(part, study.footprint, study.road.crs)
    add_pieces(part, overlay)
    add_areas_nearby(part, overlay)
    basis = _basis_of_land_take(study)
    part.findings.insert(0, Message("finding.overlay_basis", km=study.road.length_m / 1000, **basis))
    results = Results(
        study.project, study.folder, study.rules, study.road.crs, journal.current(), study=study
    )
    results.add(part)
    return results


def _basis_of_land_take(study: Study) -> dict[str, Any]:
    """The `permanent` land take in hectares, and the `basis` on which it was drawn."""
    widths_m = study.footprint.widths_m[study.road.in_the_open]
    width = "~".join(dict.fromkeys(f"{end:g}" for end in (widths_m.min(), widths_m.max())))
    if study.designed_land is not None and not study.designed_land.permanent.is_empty:
        names = [Path(source.path).name for source in study.project.layers.land_take]
        basis = Message("text.basis_designed", names=names)
    elif study.road.sections["land_take_given"].all():
        basis = Message("text.basis_width", width=width)
    else:
        journal.warn("warning.overlay_default_width", width=width)
        basis = Message("text.basis_assumed_width", width=width)
    return {"permanent": study.footprint.permanent.area / 1e4, "basis": basis}


def _write_overlay_folder(results: Results, study: Study, out: Path, with_maps: bool) -> None:
    """Write the data, the maps and the workbook, or leave the folder as it was."""
    with staged(out) as folder:
        if with_maps:
            with journal.step("maps"):
                from road_eia_gis.map_data import gather_map_data
                from road_eia_gis.maps import draw_maps  # matplotlib is slow to import

                results.map_data = gather_map_data(study, results)
                draw_maps(results, folder / "maps")
        write_data(results, folder, with_image=with_maps)
        write_workbook(results, list(overlay_tables(results)), folder / "tables.xlsx")
        write_summary(results, folder)
        write_record(results, folder, readable_map_data(results))
