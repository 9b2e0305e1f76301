"""The folder of detours."""

import os
from dataclasses import replace
from functools import partial
from pathlib import Path

import geopandas as gpd
import pandas as pd
import tomlkit

from road_eia_gis import journal
from road_eia_gis.assessment import assess
from road_eia_gis.commands.avoidance.draft import write_draft
from road_eia_gis.detours.cases import Case
from road_eia_gis.detours.findings import on_closed_sides, span_of
from road_eia_gis.detours.variant import Variant
from road_eia_gis.export.folder import staged
from road_eia_gis.export.geopackage import write_geopackage
from road_eia_gis.export.layers import gis_layers
from road_eia_gis.export.record import write_record
from road_eia_gis.export.tables import write_tables
from road_eia_gis.maps import draw_theme
from road_eia_gis.maps.theme import Features, Theme
from road_eia_gis.maps.themes.scoping import protected_areas
from road_eia_gis.maps.themes.water import waters
from road_eia_gis.results import Results
from road_eia_gis.study import Study
from road_eia_gis.study.stretches import as_lines
from road_eia_gis.words import Message, say, term

_COLOURS = {"left": "#0033cc", "right": "#c400a5"}
_CROSSING = "#ffb000"
_STILL = "#00c2d1"


def write_detours(
    results: Results, study: Study, cases: list[Case], variants: list[Variant], out: Path
) -> None:
    """Write the result folder of a search for detours: all of it, or else nothing."""
    with staged(out) as folder, journal.step("write"):
        write_geopackage(gis_layers(results), folder / "results.gpkg")
        tables = dict(results.tables)
        points = [f"{each.detour.name}_points" for each in variants]
        exact = {name: tables.pop(name) for name in points}
        write_tables(replace(results, tables=tables), folder / "tables")
        for name, table in exact.items():  # rounded as other tables are, their curves would not fit
            table.to_csv(folder / "tables" / f"{name}.csv", index=False, encoding="utf-8-sig")
        for variant in variants:
            name = variant.detour.name
            variant.write_layers(folder / f"{name}.gpkg")
            content = variant.content(f"{name}.gpkg", partial(_path_relative_to_output, out, study.folder))
            head = f"# {say('finding.avoid_in_plan', results.language)}\n"
            (folder / f"{name}.toml").write_text(head + tomlkit.dumps(content), encoding="utf-8")
        maps = []
        present = _map_background(study)
        for case in cases:
            theme = _detour_map_theme(study, present, case, cases)
            maps.append((theme.title, folder / "maps" / f"{theme.name}.png"))
            maps[-1][1].parent.mkdir(exist_ok=True)
            draw_theme(present, theme, maps[-1][1])
        write_draft(results, present.prefixes, maps, folder / "detours.docx")
        write_record(results, folder)


def _path_relative_to_output(out: Path, folder: Path, name: str) -> str:
    """Rewrite a project's path as relative to the output folder, or as absolute on another drive."""
    path = (folder / name.replace("\\", "/")).resolve()
    try:
        return Path(os.path.relpath(path, out.resolve())).as_posix()
    except ValueError:  # on another drive
        return path.as_posix()


def _map_background(study: Study) -> Results:
    """What the maps show under the detours, with every protected area however far from the road."""
    with journal.trial():
        present = assess(replace(study, project=study.project.model_copy(update={"traffic": []})), ["water"])
    present.layers["protected_areas"] = study.protected_areas
    return present


def _detour_map_theme(study: Study, present: Results, case: Case, cases: list[Case]) -> Theme:
    """Describe the map of one run of crossings, with its detours and the protected areas."""
    road = study.road
    crossed = as_lines(road, case.run.crossings, [])
    every = as_lines(road, pd.concat([each.run.crossings for each in cases]), [])
    items = [
        *protected_areas(present),
        *waters(present),
        Features(every, Message("map.avoid_crossed"), _CROSSING, "bold"),
    ]
    for side, detour in case.sides.items():
        name = Message("text.avoid_detour", id=detour.number)
        line = gpd.GeoDataFrame({"name": [name]}, geometry=[detour.shape], crs=road.crs)
        key = "map.avoid_line" if detour.entered.empty else "map.avoid_least"
        label = Message(key, name=name, side=term(side), extra=round(detour.extra_m))
        if (still := line.intersection(detour.entered.union_all())).length.sum():
            items.append(Features(line.set_geometry(still), Message("map.avoid_still"), _STILL, "bold"))
        items.append(Features(line, label, _COLOURS[side], "wall", names="name"))
    shown = gpd.GeoSeries([*crossed.geometry, *(each.shape for each in case.sides.values())]).union_all()
    return Theme(
        f"detours_{case.run.number}",
        Message("map.avoid", span=span_of(study, case)),
        items,
        focus=shown.buffer(max(shown.envelope.length / 60, 200)),
        remarks=[*on_closed_sides(study, case), Message("map.avoid_in_plan")],
    )
