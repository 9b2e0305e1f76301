"""From buildings and places to the layer of receptors."""

from collections.abc import Iterator

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from shapely.geometry.base import BaseGeometry

from road_eia_gis import journal
from road_eia_gis.settlements import places as named
from road_eia_gis.settlements.counts import households_and_people
from road_eia_gis.settlements.grouping import group_by_gap
from road_eia_gis.settlements.outlines import cut_out_other_buildings, outlines_of
from road_eia_gis.settlements.uses import NOT_SENSITIVE, uses_of
from road_eia_gis.study import Study
from road_eia_gis.words import Message, say, term

COLUMNS = ["name", "kind", "households", "people", "floors", "estimated", "chainage", "side", "distance_m"]
COLUMNS += ["buildings", "cleared", "to_check", "geometry"]
_BEYOND_M = 200.0  # houses this far outside the range still join two ends of a village, and lead to its name
_LARGE_M2 = 1000.0
_LONG_M = 1500.0
_MARK_M = 10.0  # the radius that stands for a school of which there is only a point
_DOUBTS = ("guessed", "no_floors", "from_height", "large", "long", "cut", "marked", "unbuilt", "nameless")


def receptors_in(study: Study, area: BaseGeometry, gap_m: float | None) -> gpd.GeoDataFrame:
    """Find the receptors that have a standing building in an area, in order of chainage."""
    rule = study.rules["scoping.settlements"]
    places = named.places_of(study)
    buildings, unbuilt = _classified_buildings(study, area, places)
    villages = places[places["kind"] == "residential"]
    groups = []
    for kind, rows in buildings[buildings["kind"] != NOT_SENSITIVE].groupby("kind"):
        homes = kind == "residential"
        gap = (gap_m or rule["gap_m"]) if homes else rule["campus_gap_m"]
        groups.append(_group_into_receptors(rows, villages if homes else rows[rows["name"].notna()], gap))
    found = [group for group in groups if len(group)]
    layer = pd.concat([*(_receptor_rows(rows, buildings) for rows in found), unbuilt], ignore_index=True)
    if not len(layer):
        return gpd.GeoDataFrame(columns=COLUMNS, crs=study.road.crs)
    layer = layer.reindex(columns=list(dict.fromkeys([*COLUMNS, *_DOUBTS])))
    return _with_places_and_names(gpd.GeoDataFrame(layer, crs=study.road.crs), study, villages)[COLUMNS]


def inventory_findings(layer: pd.DataFrame) -> Iterator[Message]:
    """Say how many receptors were found, and what footprints cannot show."""
    if not len(layer):
        yield Message("finding.finding_none")
        return
    kinds = [
        Message("text.finding_count", kind=term(k), count=n) for k, n in layer["kind"].value_counts().items()
    ]
    counts = {name: layer[name].sum() for name in ("buildings", "households")}
    yield Message("finding.finding_found", kinds=kinds, **counts)
    if not layer["kind"].isin(["school", "hospital"]).any():
        yield Message("finding.finding_no_schools")


def _classified_buildings(
    study: Study, area: BaseGeometry, places: gpd.GeoDataFrame
) -> tuple[gpd.GeoDataFrame, gpd.GeoDataFrame]:
    """The buildings in or near an area with their kinds and counts, and the schools in it that have none."""
    rows = study.buildings
    assert rows is not None
    rows = rows.iloc[np.sort(rows.sindex.query(area.buffer(_BEYOND_M), "intersects"))].reset_index(drop=True)
    given = study.layers_read["buildings"].iloc[rows["building_id"] - 1].reset_index(drop=True)
    rows = rows.set_geometry(rows.force_2d()).assign(**uses_of(rows), marked=False)
    public = places[places["kind"] != "residential"]
    place, building = named.buildings_of_places(public.geometry.to_numpy(), rows.geometry.to_numpy())
    marks = public.iloc[place].set_axis(building)
    marks = marks[~marks.index.duplicated()]
    rows.loc[marks.index, ["kind", "name"]] = marks[["kind", "name"]]
    rows.loc[marks.index, "marked"] = marks.area == 0
    unbuilt = public[~public["name"].isin(marks["name"]) & public.intersects(area)][
        ["name", "kind", "geometry"]
    ]
    unbuilt = unbuilt.set_geometry(unbuilt.buffer(_MARK_M * (unbuilt.area == 0).to_numpy(float)).force_2d())

    shapely.prepare(area)
    untold = rows["kind"].isna()
    peopled = rows[["households", "people"]].sum(axis=1) > 0
    shed = untold & ~peopled & (rows.area < study.rules["scoping.settlements"]["shed_m2"])
    empty = untold & ~peopled & rows[["households", "people"]].notna().any(axis=1)
    kinds = rows["kind"].fillna("residential").mask(shed | empty, NOT_SENSITIVE)
    rows = rows.assign(
        kind=kinds.mask((kinds == NOT_SENSITIVE) & (rows["households"] > 0), "residential"),
        inside=shapely.intersects(area, rows.geometry.to_numpy()),
        shed=shed,
        large=untold & ~peopled & (rows.area > _LARGE_M2),
        no_floors=~(given["floors"] > 0) & ~(given["height"] > 0),
        from_height=~(given["floors"] > 0) & (given["height"] > 0),
    )
    if (left := rows["inside"] & (rows["kind"] == NOT_SENSITIVE)).any():
        journal.note("note.finding_left_out", count=int(left.sum()), sheds=int((left & shed).sum()))
    return rows.assign(**households_and_people(rows, study.rules)), unbuilt.assign(
        unbuilt=True, buildings=0, cleared=0
    )


def _group_into_receptors(rows: gpd.GeoDataFrame, places: gpd.GeoDataFrame, gap_m: float) -> gpd.GeoDataFrame:
    """Give the buildings of one kind that are in range the `name` and the number of their `receptor`."""
    shapes = rows.geometry.to_numpy()
    groups = group_by_gap(shapes, gap_m)
    rows = rows.assign(name=named.names_within(places, shapes, groups, 2 * gap_m).to_numpy(), group=groups)
    rows["receptor"] = rows.groupby(["group", "name"], dropna=False).ngroup()
    rows["cut"] = rows["receptor"].isin(rows["receptor"][~rows["inside"]])
    rows = rows[rows["inside"] & rows["receptor"].isin(rows["receptor"][rows["inside"] & ~rows["cleared"]])]
    pieces = np.zeros(len(rows), int)
    cut = rows["cut"].to_numpy()
    pieces[cut] = group_by_gap(rows.geometry.to_numpy()[cut], gap_m)
    return rows.assign(receptor=pd.factorize(rows["receptor"])[0], piece=pieces, gap_m=gap_m)


def _receptor_rows(rows: gpd.GeoDataFrame, buildings: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Make a row with an outline and counts for each group of buildings, those to be cleared included."""
    groups = pd.DataFrame(rows).groupby("receptor")
    owners = rows["receptor"]
    outlines = outlines_of(
        rows.geometry.to_numpy(), rows["piece"].to_numpy(), owners.to_numpy(), rows["gap_m"].iloc[0]
    )
    others = buildings[~buildings["shed"]]
    owner = owners.reindex(others.index, fill_value=-1).to_numpy()
    layer = groups[["name", "kind"]].first().join(groups[["households", "people"]].sum(min_count=1).round())
    layer = layer.join(groups[[name for name in _DOUBTS if name in rows]].any())
    layer = layer.assign(
        floors=groups["floors"].max(), buildings=groups.size(), cleared=groups["cleared"].sum()
    )
    return gpd.GeoDataFrame(
        layer, geometry=cut_out_other_buildings(outlines, others.geometry.to_numpy(), owner), crs=rows.crs
    )


def _with_places_and_names(
    layer: gpd.GeoDataFrame, study: Study, villages: gpd.GeoDataFrame
) -> gpd.GeoDataFrame:
    """Add each receptor's place by the road, a name of its own, and what there is to check."""
    road = study.road
    language = study.project.language
    shapes = layer.geometry.to_numpy()
    place = road.locate(shapes, open_only=True)
    layer = layer.assign(
        chainage=list(map(road.text, place["route"], place["chainage_m"])),
        side=place["side"].mask(place["distance_m"] == 0, "both"),
        distance_m=place["distance_m"],
        nameless=layer["name"].isna(),
        long=2 * shapely.minimum_bounding_radius(shapes) > _LONG_M,
    )
    near = named.names_near(villages, shapes, study.rules["scoping.settlements"]["name_within_m"])
    names = [
        row.name
        if not row.nameless
        else say("text.finding_near", language, place=by, kind=term(row.kind))
        if by
        else say("text.finding_at", language, chainage=row.chainage, side=term(row.side), kind=term(row.kind))
        for row, by in zip(layer.itertuples(), near, strict=True)
    ]
    doubts = layer[list(_DOUBTS)].eq(True)
    texts = np.array([say(f"doubt.{name}", language) for name in _DOUBTS])
    layer = layer.assign(
        name=names,
        estimated=doubts[["guessed", "no_floors", "from_height"]].any(axis=1),
        to_check=[say("text.finding_separator", language).join(texts[row]) for row in doubts.to_numpy()],
    )
    routes = place["route"].map({name: rank for rank, name in enumerate(road.routes)})
    layer = layer.iloc[np.lexsort([place["distance_m"], place["chainage_m"], routes])].reset_index(drop=True)
    return layer.assign(name=_number_repeated_names(layer["name"], language)).astype(
        {"buildings": int, "cleared": int}
    )


def _number_repeated_names(names: pd.Series, language: str) -> list[str]:
    """Number the names that repeat, since a run would make one receptor of neighbours with one name."""
    numbers = names.groupby(names).cumcount() + 1
    repeated = names.duplicated(keep=False)
    return [
        say("text.finding_numbered", language, name=name, number=number) if twice else name
        for name, number, twice in zip(names, numbers, repeated, strict=True)
    ]
