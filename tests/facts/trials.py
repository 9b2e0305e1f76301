"""For each layer and table, a small one of its kind and the quickest results that its fields should reach."""

import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd
import shapely

from road_eia_gis import Road, air, baseline, journal, land, noise, overlay, risk, scoping, water
from road_eia_gis.air.inputs import AirInputs
from road_eia_gis.air.line_source.emission import FACTORS
from road_eia_gis.baseline.samples import SAMPLES
from road_eia_gis.io import Field, corners, hourly, reading, weather_files
from road_eia_gis.land.use import LAND_USE
from road_eia_gis.land.views import VIEWPOINTS
from road_eia_gis.noise.propagation.scene import BARRIERS, GROUND
from road_eia_gis.noise.receptors.measurements import MEASUREMENTS
from road_eia_gis.project import parse_project
from road_eia_gis.project.air import SURFACE_LAYER
from road_eia_gis.project.noise import ExistingRoads
from road_eia_gis.results import Results
from road_eia_gis.road import workbook
from road_eia_gis.road.reading import POSTS, ROAD_FIELDS
from road_eia_gis.road.stakes import STAKE_FIELDS
from road_eia_gis.road.traffic_table import TRAFFIC_TABLE
from road_eia_gis.settlements.inventory import receptors_in
from road_eia_gis.settlements.places import PLACES
from road_eia_gis.study import PROTECTED_AREAS, describe, open_study
from road_eia_gis.study.buildings import BUILDINGS
from road_eia_gis.study.designed_land import LAND_TAKE
from road_eia_gis.study.districts import DISTRICTS
from road_eia_gis.study.downstream import INTAKES
from road_eia_gis.study.existing_roads import existing_roads_kind
from road_eia_gis.study.local_roads import LOCAL_ROADS
from road_eia_gis.study.receptors import RECEPTORS
from road_eia_gis.study.sites import SITES
from road_eia_gis.study.spots import receptor_spots
from road_eia_gis.study.terrain import TERRAIN
from road_eia_gis.study.waters import WATER
from road_eia_gis.study.zones import NOISE_ZONES
from road_eia_gis.water import quality
from road_eia_gis.water.ground import WELLS
from tests.builders import CRS, ORIGIN, TRAFFIC, frame_of, placed


@dataclass
class Trial:
    """A layer or table, and functions that give results for it. One cell of each field is changed in turn."""

    fields: Sequence[Field]
    columns: dict
    probes: Sequence[Callable]
    """From the frame to named results. They are asked in turn until one differs, so the quickest is first."""
    shapes: Sequence = ()
    values: dict = field(default_factory=dict)
    """What a cell, or as a list a column, is changed to where `other_value` would not do."""
    needs: dict = field(default_factory=dict)
    """For a field, the other columns without which it has no meaning. None takes a column away."""
    labels: Sequence[str] = ("name",)
    """The fields whose only use is to be printed. For all others, being printed is not enough."""
    row: int = 0
    first_probe: dict = field(default_factory=dict)
    """For a field, the position of the first probe that is worth asking. It only saves time."""

    def frame(self, columns):
        """The layer or the table with these columns."""
        columns = {name: cells for name, cells in columns.items() if cells is not None}
        return frame_of(self.shapes, **columns) if self.shapes else pd.DataFrame(columns)


def fields_without_effect(trial):
    """The names of the fields whose change neither changes a result nor is named in a note."""
    unchanged = {}

    def counts(field):
        columns = trial.columns | trial.needs.get(field.name, {})
        cells = columns.get(field.name) or [None] * len(trial.frame(columns))
        value = (
            trial.values[field.name] if field.name in trial.values else other_value(field, cells[trial.row])
        )
        cells = value if isinstance(value, list) else [*cells[: trial.row], value, *cells[trial.row + 1 :]]
        changed = columns | {field.name: cells}
        echo = () if field.name in trial.labels else [field.name + unit for unit in ("", "_m", "_db")]
        for probe in trial.probes[trial.first_probe.get(field.name, 0) :]:
            with journal.recording() as said:
                after = probe(trial.frame(changed))
            if any(
                field.name in note.values.get(key, ()) for note in said.notes for key in ("columns", "names")
            ):
                return True
            if (probe, repr(columns)) not in unchanged:
                with journal.recording():
                    unchanged[probe, repr(columns)] = probe(trial.frame(columns))
            if as_text(after, echo) != as_text(unchanged[probe, repr(columns)], echo):
                return True
        return False

    return [field.name for field in trial.fields if not counts(field)]


def other_value(field, own):
    """A value of the field's type that is not this one."""
    if field.type == "choice":
        return next(choice for choice in field.choices if choice != own)
    if field.type in ("number", "coordinate"):
        return 2 if own is None else 1.5 * own
    return "K0+150" if field.type in ("chainage", "span") else "changed"


def as_text(results, left_out):
    """Results in a form that can be compared, without some columns."""
    return {
        name: pd.DataFrame(value).drop(columns=list(left_out), errors="ignore").to_csv(float_format="%.6g")
        if isinstance(value, pd.DataFrame)
        else repr(value)
        for name, value in results.items()
    }


LINE = [(0, 0), (400, 0)]
HOUSE = frame_of([shapely.Point(200, 40)], name=["甲村"])
RIVER = frame_of([[(200, 300), (200, -3000)]], name=["甲河"])
AREA = shapely.box(100, -100, 300, 100)


def probe(key, ask, layers=None, **tables):
    """A function that puts a frame at a key of a small project, and asks its study for results."""

    def results(frame):
        content = {"format": 1, "language": "en", "traffic": [TRAFFIC]} | tables
        content["layers"] = {"road": frame_of([LINE])} | (layers or {})
        table, _, name = key.rpartition(".")
        with tempfile.TemporaryDirectory() as folder:
            if table == "layers":
                content["layers"][name] = frame
            else:
                frame.to_csv(Path(folder) / "table.csv", index=False)
                content |= (
                    {table: content.get(table, {}) | {name: "table.csv"}} if table else {name: "table.csv"}
                )
            return ask(open_study(parse_project(content, Path("project")), Path(folder)))

    return results


def topic(step):
    """Ask for the tables and layers of one step of the assessment, after scoping without noise."""

    def ask(study):
        results = Results(study.project, study.folder, study.rules, study.road.crs, journal.current())
        results.add(describe(study))
        results.add(scoping.assess(study, None, None))
        if step:
            results.add(step(study, results))
        found = {"findings": [finding.key for part in results.parts for finding in part.findings]}
        return found | results.tables | {f"layer {name}": layer for name, layer in results.layers.items()}

    return ask


def levels(study):
    return {"levels": noise.receptor_levels(study)}


def homes(study):
    """The places that are assessed, and the people of each."""
    spots = receptor_spots(study)
    return {
        "spots": spots[["x", "y"]].assign(
            limits=spots["zone"], homes=spots["households"], size=spots["people"]
        )
    }


def ground_taken(study):
    road = study.road
    return {"areas": (road.land_take.area, study.footprint.permanent.area, study.zoning.strip.area)}


def marks(study):
    """The name, the length and the first chainage of each route."""
    return {name: (route.end_m, float(route.chainage(0))) for name, route in study.road.routes.items()}


def sections(study):
    """The road's sections. What each of their columns does is the trial of the road's own layer."""
    return marks(study) | {"sections": study.road.sections.add_prefix("section_")}


def hours(study):
    """The weather as the air models take it."""
    return {"hours": AirInputs(study).weather.add_prefix("used_")}


def found_receptors(study):
    return {"found": receptors_in(study, placed(AREA), None).add_prefix("found_")}


def traffic_trial(own):
    """A table of traffic that has one field, and the fewest other columns that make it whole."""
    classes = {"small": 800, "medium": 200, "large": 100}
    name = own.name
    family = name.removesuffix("lorry_train").removesuffix("total")
    for vehicle in classes:
        family = family.removesuffix(vehicle)
    hourly_flows = {f"{p}_{vehicle}": [n] for p in ("day", "night") for vehicle, n in classes.items()}
    columns = hourly_flows
    if "speed" in name:
        columns = hourly_flows | {family + v: [60] for v in classes if family != name} | {name: [60]}
        columns |= {"speed": [70]} if name.startswith("night") else {}
    elif name in ("day", "night", "daily", "peak", "flow", "vehicle"):
        periods = {"daily": ["daily"], "flow": ["flow"], "peak": ["day", "night", "peak"]}.get(name)
        columns = {period: [80, 20] for period in periods or ["day", "night"]} | {
            "vehicle": ["medium", "large"]
        }
    elif name == "period":
        columns = {"period": ["peak", "night", "day"], "small": [900, 100, 800]}
    elif name in ("pcu_per_day", "day_share"):
        columns = {"pcu_per_day": [9000], "small": [0.7], "large": [0.3], "day_share": [0.6]}
    elif family != name:
        columns = {} if family in ("", "daily_") else dict(hourly_flows)
        columns |= {family + vehicle: [n] for vehicle, n in classes.items()}
        columns |= {family + "small": None, name: [1100]} if name.endswith("total") else {}
    rows = len(next(cells for cells in columns.values() if cells))
    if not columns.keys() & {"day", "day_medium", "period", "day_share"}:
        columns = columns | {"day_share": [0.9] * rows}
    values = {
        "year": 2040,
        "route": "A",
        "stretch": "K0+000~K0+100",
        "peak_hour_share": 0.2,
        "period": "mean",
    }

    def forecasts(frame):
        source = parse_project(
            {"format": 1, "layers": {"road": "r"}, "traffic_table": frame}, Path("p")
        ).traffic_table
        return {"rows": [row.model_dump() for row in workbook.read_traffic(source, Path())]}

    return Trial([own], {"year": [2030] * rows} | columns, [forecasts], values=values)


_NEAR_A_HOUSE = {"receptors": HOUSE}
_ROAD_VALUES = {
    **{"design_speed": 60, "lanes": 6, "lane_width": 3.25, "median": 5, "shoulder": 1, "side_slope": 3},
    **{"crash_wall": 2, "boundary": 25, "land_take": 30, "existing_land_take": 8, "slope": 5, "height": 5},
    **{"pavement": "concrete", "type": "tunnel", "carriageway": "half", "road_class": "3"},
}
_ROAD_NEEDS = {"crash_wall": {"type": ["bridge"], "height": [6]}, "side_slope": {"height": [-6]}}
_WITHOUT_SPEEDS = [{key: value for key, value in TRAFFIC.items() if key != "speed"}]
_OLD_ROAD = {"noise": {"existing": {"traffic": _WITHOUT_SPEEDS, "road": {"design_speed": 80}}}}
_EAST, _NORTH = ORIGIN
_LEVELS = ["background_day", "background_night", "present_day", "present_night"]
_ROWS = ["rows_in_front", "row_cover"]
_HOURS = ["2025-07-01 12:00", "2025-07-01 18:00"]
_BY_PARTS = {"time": None, "year": [2025] * 2, "month": [1] * 2, "day": [1] * 2, "hour": [12, 18]}
_BY_COMPONENTS = {"wind_from": None, "wind_speed": None, "wind_east": [1, 1], "wind_north": [2, 2]}
_CORNERS = {
    "x": [_EAST + x for x in (100, 200, 300, 300, 200, 100)],
    "y": [_NORTH + y for y in (50, 30, 50, 150, 170, 150)],
}

TRIALS = {
    "road": Trial(
        ROAD_FIELDS,
        {},
        [
            probe("layers.road", lambda study: marks(study) | ground_taken(study)),
            probe("layers.road", levels, _NEAR_A_HOUSE, traffic=_WITHOUT_SPEEDS, road={"design_speed": 80}),
        ],
        [LINE],
        _ROAD_VALUES,
        _ROAD_NEEDS,
    ),
    "existing_roads": Trial(
        existing_roads_kind(ExistingRoads()).fields,
        {"road_class": ["1"]},
        [
            probe(
                "layers.existing_roads",
                lambda study: (
                    levels(study) | ground_taken(study) | {"old": list(study.existing_roads.road.routes)}
                ),
                _NEAR_A_HOUSE,
                **_OLD_ROAD,
            )
        ],
        [[(0, 100), (400, 100)]],
        _ROAD_VALUES,
        _ROAD_NEEDS,
    ),
    "sections_table": Trial(
        workbook._KINDS["sections"].fields,
        {"from": ["K0+100"], "to": ["K0+300"], "lanes": [2]},
        [
            probe(
                "sections_table",
                sections,
                {"road": frame_of([LINE, [(0, 500), (400, 500)]], route=["A", "B"])},
            )
        ],
        values=_ROAD_VALUES | {"route": "B"},
    ),
    "stakes": Trial(
        STAKE_FIELDS,
        {
            "x": [_EAST, _EAST + 1000, _EAST + 1000],
            "y": [_NORTH, _NORTH, _NORTH + 1000],
            "radius": [None, 300, None],
        },
        [lambda frame: probe("layers.road", marks)({"path": frame, "crs": CRS})],
        values=dict.fromkeys(["transition", "transition_in", "transition_out"], 80) | {"chainage": "K5+000"},
        needs={"chainage": {"radius": None}},
        row=1,
    ),
    "chainage_posts": Trial(
        POSTS.fields,
        {"name": ["K1+000"]},
        [probe("layers.chainage_posts", marks)],
        [shapely.Point(0, 0)],
        {"name": "K2+000"},
    ),
    "receptors": Trial(
        RECEPTORS.fields,
        {"name": ["甲村"], "chainage": ["K0+200"], "side": ["left"], "distance_m": [30], "households": [2]},
        [
            probe(
                "layers.receptors", ask, {"road": frame_of([LINE, [(0, 500), (400, 500)]], route=["A", "B"])}
            )
            for ask in (
                homes,
                levels,
                lambda study: {"listed": study.receptors[["description", "estimated"]]},
            )
        ],
        values={"kind": "school", "side": "right", "route": "B", "row_cover": 80, "households_4a": 1}
        | dict.fromkeys(_LEVELS, 50),
        needs={"row_cover": {"rows_in_front": [1]}},
        labels=("name", "description", "estimated"),
        first_probe=dict.fromkeys(["name", "floors", "height", *_LEVELS, *_ROWS, "height_difference_m"], 1)
        | {"description": 2, "estimated": 2},
    ),
    "places_in_a_table": Trial(
        [*reading._PLACE_FIELDS, *corners.CORNER_FIELDS],
        {"name": ["甲村"] * 6, "corner": [f"J{n}" for n in range(1, 7)]} | _CORNERS,
        [
            lambda frame: probe(
                "layers.receptors", lambda study: {"shapes": list(study.receptors["outline"].to_wkt())}
            )({"path": frame, "crs": CRS})
        ],
        values={
            "x": _EAST + 90,
            "y": _NORTH + 40,
            "corner": [f"J{n}" for n in range(1, 7)],
            "ring": [1, 1, 1, 2, 2, 2],
            "wkt": placed(AREA).wkt,
        },
        needs={"wkt": {"corner": None}, "corner": {"corner": None}},
    ),
    "buildings": Trial(
        BUILDINGS.fields,
        {},
        [
            probe("layers.buildings", ask, {"receptors": frame_of([shapely.box(150, 30, 250, 90)])})
            for ask in (homes, levels)
        ],
        [shapely.box(190, 40, 210, 50)],
        {"height": 9},
    ),
    "places": Trial(
        PLACES.fields,
        {"name": ["甲村"]},
        [probe("layers.places", found_receptors, {"buildings": frame_of([shapely.box(190, 40, 205, 50)])})],
        [shapely.Point(200, 60)],
    ),
    "barriers": Trial(
        BARRIERS.fields,
        {"height": [4]},
        [probe("layers.barriers", levels, _NEAR_A_HOUSE, noise={"reflections": 1})],
        [[(0, -15), (400, -15)]],
        {"absorption": 0.9, "height": 0.5},
    ),
    "ground": Trial(
        GROUND.fields, {"ground": ["soft"]}, [probe("layers.ground", levels, _NEAR_A_HOUSE)], [AREA]
    ),
    "noise_zones": Trial(
        NOISE_ZONES.fields, {"zone": ["2"]}, [probe("layers.noise_zones", homes, _NEAR_A_HOUSE)], [AREA]
    ),
    "noise_measurements": Trial(
        MEASUREMENTS.fields,
        {"name": ["甲村"], "day": [70], "night": [60]},
        [
            probe(
                "layers.noise_measurements",
                levels,
                _NEAR_A_HOUSE | {"existing_roads": frame_of([LINE])},
                **_OLD_ROAD,
            )
        ],
        [shapely.Point(200, 40)],
        {"height": 9},
        labels=(),
    ),
    "terrain": Trial(
        TERRAIN.fields,
        {"elevation": [100, 100, 100, 100]},
        [probe("layers.terrain", levels, _NEAR_A_HOUSE)],
        list(shapely.points([(200, 100), (-50, -50), (450, -50), (200, 300)])),
    ),
    "protected_areas": Trial(
        PROTECTED_AREAS.fields,
        {"name": ["甲"], "kind": ["nature_reserve"], "level": ["county"], "zone": ["experimental"]},
        [
            probe("layers.protected_areas", topic(None), standard=name)
            for name in ("liaoning-2023", "national")
        ],
        [AREA],
        {"kind": "town"},
        labels=("name", "zone"),  # a zone is a heading under which the ground taken is summed
    ),
    "land_take": Trial(
        LAND_TAKE.fields,
        {},
        [probe("layers.land_take", ground_taken)],
        [shapely.box(0, 40, 50, 90), shapely.box(0, -20, 400, 20)],
        {"name": "临时用地", "tenure": "临时"},
    ),
    "districts": Trial(
        DISTRICTS.fields,
        {"name": ["甲县"]},
        [lambda frame: {"pieces": overlay(Road(frame_of([LINE])), frame_of([AREA]), districts=frame)}],
        [AREA],
    ),
    "sites": Trial(
        SITES.fields,
        {"name": ["甲"], "kind": ["depot"]},
        [probe("layers.sites", topic(land.assess))],
        [shapely.box(100, 50, 200, 150)],
    ),
    "land_use": Trial(
        LAND_USE.fields,
        {"class": ["耕地"]},
        [probe("layers.land_use", topic(land.assess))],
        [AREA],
        {"class": "林地"},
    ),
    "local_roads": Trial(
        LOCAL_ROADS.fields,
        {"name": ["甲"]},
        [probe("layers.local_roads", topic(land.assess_people))],
        [[(200, -90), (200, 90)]],
    ),
    "viewpoints": Trial(
        VIEWPOINTS.fields,
        {"name": ["甲"]},
        [
            probe(
                "layers.viewpoints",
                topic(land.assess_views),
                {
                    "terrain": frame_of(
                        [[(-99, y), (499, y)] for y in (-99, 50, 100, 150, 300)], elevation=[9, 9, 30, 9, 9]
                    )
                },
            )
        ],
        [shapely.Point(200, 200)],
        {"height": 90},
    ),
    "water": Trial(
        [own for own in WATER.fields if own.name != "kind"],
        {"name": ["甲"], "kind": ["river"], "class": ["II"], "width": [20]},
        [probe("layers.water", topic(step)) for step in (water.assess, risk.assess)],
        [[(200, 300), (200, -3000)]],
        {"class": "V"},
    ),
    "lakes": Trial(
        [own for own in WATER.fields if own.name == "kind"],
        {"name": ["甲"], "kind": ["river"]},
        [
            probe(
                "layers.water",
                topic(water.assess),
                {"sites": frame_of([shapely.box(0, 30, 50, 80)], name=["乙"], kind=["depot"])},
                water={"sewage": [{"site": "乙", "staff": 40, "into": "甲"}]},
                standard=name,
            )
            for name in ("liaoning-2023", "jtg-b03-2006")
        ],
        [AREA],
    ),
    "intakes": Trial(
        INTAKES.fields,
        {"name": ["甲"]},
        [probe("layers.intakes", topic(risk.assess), {"water": RIVER})],
        [shapely.Point(200, -900)],
    ),
    "wells": Trial(
        WELLS.fields,
        {"name": ["甲"]},
        [probe("layers.wells", topic(water.assess_ground))],
        [shapely.Point(200, 90)],
    ),
    "water_samples": Trial(
        quality._FIELDS,
        {
            "site": ["W1"],
            "parameter": ["总磷"],
            "value": [0.1],
            "unit": ["mg/L"],
            "class": ["III"],
            "kind": ["river"],
        },
        [probe("water.samples", topic(water.assess))],
        values={"parameter": "氨氮", "value": 0.3, "unit": "μg/L"},
        labels=("site",),
    ),
    "air_samples": Trial(
        SAMPLES.fields,
        {"name": ["甲"], "pollutant": ["NO2"], "averaging": ["1h"], "date": ["2025-01-01"], "value": [0.03]},
        [probe("baseline.samples", lambda study: baseline.assess(study, None).tables)],
        values={"pollutant": "SO2", "averaging": "24h", "date": "2024-01-01", "value": 0.05}
        | {"detection_limit": 0.008, "unit": "μg/m3"},
        needs={
            "detection_limit": {"value": ["ND"], "detection_limit": [0.005]},
            "unit": {"value": [0.8], "unit": ["mg/m3"]},
        },
    ),
    "emission_factors": Trial(
        FACTORS.fields,
        {
            "pollutant": ["NO2"] * 5,
            "vehicle": ["small", "small", "small", "medium", "large"],
            "speed": [80, 40, 120, 60, 60],
            "factor": [5, 1, 2, 3, 4],
        },
        [
            probe(
                "air.emission_stage",
                lambda study: air.assess(study, None).tables,
                air={"pollutants": ["NO2"], "grid": 0},
            )
        ],
        values={"pollutant": "CO", "speed": 60},
    ),
    "weather": Trial(
        [*hourly.TIME_FIELDS, *weather_files.FIELDS, weather_files.TEMPERATURE],
        {
            "time": _HOURS,
            "wind_from": [90, 180],
            "wind_speed": [1.5, 1.5],
            "cloud": [2, 2],
            "low_cloud": [1, 1],
        },
        [probe("air.series", hours, air={"model": model}) for model in ("standard", SURFACE_LAYER)],
        values={
            "time": "2025-01-01 13:00",
            "date": "2025-01-02",
            "year": 2024,
            "month": 2,
            "day": 2,
            "hour": 13,
        }
        | {
            "wind_from": 270,
            "stability": "F",
            "cloud": 10,
            "low_cloud": 9,
            "obukhov": 30,
            "roughness": 0.5,
            "utc_offset": [0, 0],
        },
        needs=dict.fromkeys(["year", "month", "day", "hour"], _BY_PARTS)
        | {
            "date": {"time": ["12:00", "18:00"], "date": ["2025-01-01"] * 2},
            "low_cloud": {"cloud": [9, 9], "time": ["2025-07-01 01:00", "2025-07-01 02:00"]},
            "wind_east": _BY_COMPONENTS,
            "wind_north": _BY_COMPONENTS,
        },
    ),
    **{f"traffic_{own.name}": traffic_trial(own) for own in TRAFFIC_TABLE.fields},
}
