"""Waters, their crossings, and what lies downstream."""

from collections.abc import Iterator

from road_eia_gis.maps import colours
from road_eia_gis.maps.theme import Features, Theme
from road_eia_gis.maps.themes.water_common import optional, source_zones
from road_eia_gis.results import Results, range_of
from road_eia_gis.words import Message, term


def themes(results: Results) -> Iterator[Theme]:
    """The map of surface water, if there is any."""
    if not (items := list(waters(results))):
        return
    rows = results.layers["ranges"].query("topic == 'water'")
    on_land = rows["basis"].isin(["general", "round_sites"])
    along = rows[~on_land]
    items += source_zones(results)
    if on_land.any():
        label = Message("map.range", topic=term("water"), width=f"{rows['width_m'].iloc[0]:g}")
        items.append(
            Features(rows[on_land].dissolve(), label, colours.RANGES["water"], "dashed", layer="range_water")
        )
    if len(along):
        items.append(Features(along.dissolve(), Message("map.water_range"), "#8e44ad"))
    if (crossings := results.layers.get("water_crossings")) is not None:
        crossings = crossings.assign(
            at=list(map(results.chainage, crossings["route"], crossings["chainage_m"]))
        )
        items.append(
            Features(
                crossings,
                Message("layer.water_crossings"),
                colours.colour_of("water_crossings"),
                marker="s",
                names="at",
            )
        )
    if (outfalls := results.layers.get("outfalls")) is not None:
        outfalls = outfalls.assign(label=[Message("map.outfall", name=name) for name in outfalls["name"]])
        items.append(
            Features(
                outfalls, Message("layer.outfalls"), colours.colour_of("outfalls"), marker="v", names="label"
            )
        )
    items += optional(results, "intakes", marker="^")
    extent = range_of(results.layers["ranges"], "water")
    extent |= results.layers["alignment"].union_all()  # a range may cover only the sensitive stretches
    if "intakes" in results.layers:
        intakes = results.layers["intakes"]
        reached = intakes[intakes["name"].isin(results.tables["water_targets"]["name"])]
        extent |= reached.buffer(250).union_all()
    yield Theme("water", Message("map.water"), items, extent, receptors=False)


def waters(results: Results) -> Iterator[Features]:
    """Lakes and rivers, as the background of any map."""
    yield from optional(results, "water_surfaces", style="solid")
    yield from optional(results, "rivers", style="line")
