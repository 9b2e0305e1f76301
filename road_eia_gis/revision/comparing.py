"""The whole comparison of two designs, as one part of the results."""

from collections.abc import Iterator

import pandas as pd

from road_eia_gis import journal
from road_eia_gis.errors import InputError
from road_eia_gis.io.crs import crs_label, is_local
from road_eia_gis.results import Part, Results
from road_eia_gis.results.overlay import area_label
from road_eia_gis.revision.areas import AreaComparison, areas_with_status, has_overlay
from road_eia_gis.revision.design import Design
from road_eia_gis.revision.lines import is_same_road, shifted_stretches
from road_eia_gis.revision.major_change import MET, NOT_ASSESSED, Comparison, major_change_table
from road_eia_gis.revision.receptors import has_receptor_survey, receptor_changes
from road_eia_gis.revision.totals import barriers_of_both, summary_table
from road_eia_gis.standards import Rules
from road_eia_gis.words import Message

_LINE_COLUMNS = ["route", "from_m", "to_m", "type", "standing", "geometry"]
_SAME_ELLIPSOID_M = 1.0


def compare_designs(old_results: Results, new_results: Results, rules: Rules) -> Part:
    """Find what changed between two runs of one road. All is measured in the CRS of the new one."""
    _check_coordinates(old_results, new_results)
    old = Design("old", old_results, new_results.crs)
    new = Design("new", new_results, new_results.crs)
    _check_same_road(old, new)
    _warn_of_unlike_runs(old, new)
    shifted = shifted_stretches(old.sections, new.sections, rules["major_change.shift"]["beyond_m"])
    receptors = receptor_changes(old, new) if has_receptor_survey(old) and has_receptor_survey(new) else None
    areas = AreaComparison(old, new) if has_overlay(old) and has_overlay(new) else None
    comparison = Comparison(old, new, shifted, receptors, areas, rules)

    part = Part("changes")
    part.tables["major_change"] = major_change_table(comparison)
    part.tables["change_summary"] = summary_table(old, new, areas, receptors)
    if areas is not None:
        part.tables["area_changes"] = areas.table
    part.layers["old_line"] = old.sections[_LINE_COLUMNS]
    part.layers["new_line"] = new.sections[_LINE_COLUMNS]
    tabled = {
        "shifted": shifted,
        "receptor_changes": receptors,
        "barrier_changes": barriers_of_both(old, new),
    }
    for name, layer in tabled.items():
        if layer is not None:
            part.layers[name] = layer
            part.tables[name] = pd.DataFrame(layer.drop(columns="geometry"))
    part.findings += _change_findings(comparison)
    part.findings += _verdict_findings(part.tables["major_change"])
    part.method += [Message("method.changes_measured"), Message("method.changes_receptors")]
    return part


def _check_coordinates(old: Results, new: Results) -> None:
    """Refuse a local grid beside a CRS of the globe, and say how two different CRSs were brought together."""
    if is_local(old.crs) != is_local(new.crs):
        raise InputError("error.changes_local")
    if is_local(new.crs):
        journal.note("note.changes_local")
    elif old.crs != new.crs:
        labels = {"old": crs_label(old.crs), "new": crs_label(new.crs)}
        journal.note("note.changes_crs", **labels)
        old_radius_m, new_radius_m = (crs.get_geod().a for crs in (old.crs, new.crs))  # type: ignore[union-attr]
        if abs(old_radius_m - new_radius_m) > _SAME_ELLIPSOID_M:
            journal.warn("warning.changes_datum", **labels)


def _check_same_road(old: Design, new: Design) -> None:
    """Refuse two designs whose main lines have too little to do with each other."""
    old_lines = old.main_sections.geometry
    new_lines = new.main_sections.geometry
    gap_m = old_lines.union_all().distance(new_lines.union_all())
    is_far = not gap_m < max(
        old.length_m, new.length_m, 10_000
    )  # also where the CRS cannot hold the old line
    if is_far or not is_same_road(old_lines.to_numpy(), new_lines.to_numpy()):
        names = {design.age: design.results.stored_in or design.results.name for design in (old, new)}
        raise InputError("error.changes_other_road", **names, gap=gap_m / 1000)


def _warn_of_unlike_runs(old: Design, new: Design) -> None:
    """Warn of what makes two runs differ besides the design, and of the topics that either lacks."""
    if old.results.standard != new.results.standard:
        journal.warn("warning.changes_standards", old=old.results.standard, new=new.results.standard)
    if old.results.has_settings != new.results.has_settings:
        journal.warn("warning.changes_versions", age=(new if old.results.has_settings else old).label)
    for design in (old, new):
        if not has_overlay(design):
            journal.warn("warning.changes_no_overlay", age=design.label)
        if not has_receptor_survey(design):
            journal.warn("warning.changes_no_receptors", age=design.label)
        elif "receptors" in design.results.layers and design.table("noise_receptors") is None:
            journal.warn("warning.changes_no_noise", age=design.label)


def _change_findings(comparison: Comparison) -> Iterator[Message]:
    """Say how far the line has moved, and which receptors and areas that concerns."""
    shifted = comparison.shifted
    beyond_m = comparison.rules["major_change.shift"]["beyond_m"]
    yield Message(
        "reason.major_length", old=comparison.old.length_m / 1000, new=comparison.new.length_m / 1000
    )
    if shifted.empty:
        yield Message("finding.changes_not_shifted", beyond=beyond_m)
    for standing, rows in shifted.groupby("standing", sort=False):
        yield Message(
            "finding.changes_shifted" if standing == "principal" else "finding.changes_branches_shifted",
            length=rows["length_m"].sum(),
            beyond=beyond_m,
            count=len(rows),
            greatest=rows["greatest_shift_m"].max(),
        )
    if comparison.receptors is not None:
        counts = comparison.receptors["status"].value_counts()
        by_status = {status: int(counts.get(status, 0)) for status in ("kept", "added", "dropped")}
        yield Message("finding.changes_receptors", **by_status)
    if comparison.areas is not None:
        for change in ("entered", "left"):
            rows = areas_with_status(comparison.areas.table, change)
            if len(rows):
                names = list(dict.fromkeys(map(area_label, rows["name"], rows["kind"])))
                yield Message(f"finding.changes_{change}", names=names)


def _verdict_findings(table: pd.DataFrame) -> Iterator[Message]:
    """Say which rows of the list are met or not assessed, and how far the list can be relied on."""
    met = table[table["verdict"] == MET]
    unknown = table[table["verdict"] == NOT_ASSESSED]
    if len(met):
        yield Message("finding.major_met", rows=list(met["row"]))
    else:
        yield Message("finding.major_undecided" if len(unknown) else "finding.major_not_met")
    for key, rows in (("finding.major_row_met", met), ("finding.major_row_not_assessed", unknown)):
        for row in rows.to_dict("records"):
            yield Message(key, row=row["row"], criterion=row["criterion"], reason=row["reason"])
    yield Message("finding.major_caveat")
