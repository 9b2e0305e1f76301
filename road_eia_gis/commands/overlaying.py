"""The command `overlay`: the land take against red lines, farmland and reserves, with no other topic."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from road_eia_gis import journal
from road_eia_gis.errors import InputError
from road_eia_gis.export.folder import check_folder, staged
from road_eia_gis.export.record import write_record
from road_eia_gis.export.summary import write_summary
from road_eia_gis.export.writing import readable_map_data, write_data
from road_eia_gis.io.files import record
from road_eia_gis.project import load_project, parse_project
from road_eia_gis.report.overlay_tables import overlay_tables
from road_eia_gis.report.workbook import write_workbook
from road_eia_gis.results import Part, Results
from road_eia_gis.scoping.overlay import PARCEL_REACH_M, overlay_of
from road_eia_gis.scoping.overlay_results import add_areas_nearby, add_land_take, add_pieces
from road_eia_gis.study import Study, open_study
from road_eia_gis.study.alignment import alignment_layer
from road_eia_gis.words import Message

_CROSS_SECTION_KEYS = (
    *("lanes", "lane_width", "median", "shoulder", "side_slope", "crash_wall", "pavement", "height"),
    *("boundary", "land_take"),
)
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
                study = open_study(parse_project(dict(given), Path("overlay")), Path())
            study.parcel_reach_m = _MAPPED_REACH_M if with_maps else PARCEL_REACH_M
            results = _overlay_results(study)
        _drop_idle_assumptions(study)
        _write_overlay_folder(results, study, out, with_maps)
        return results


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


def _drop_idle_assumptions(study: Study) -> None:
    """Forget the defaults of the cross-section where the land take is given, as no figure rests on them."""
    designed = study.designed_land
    is_designed = designed is not None and not designed.permanent.is_empty
    if is_designed or study.road.sections["land_take_given"].all():
        assumptions = journal.current().assumptions
        assumptions[:] = [each for each in assumptions if not _is_about_cross_section(each)]


def _is_about_cross_section(assumption: Message) -> bool:
    """Whether an assumption is the default of a key of `[road]` that only shapes the cross-section."""
    key = assumption.values.get("key", assumption.key)
    return str(key).rpartition(".")[2] in _CROSS_SECTION_KEYS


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
