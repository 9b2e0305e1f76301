"""Land use, vegetation cover, and the grades of the stretches with the sites."""

from collections.abc import Iterator

from road_eia_gis.maps import colours
from road_eia_gis.maps.theme import Features, Theme
from road_eia_gis.maps.themes.scoping import protected_areas, range_outline
from road_eia_gis.maps.themes.water import waters
from road_eia_gis.results import Results, range_of
from road_eia_gis.words import Message, term


def themes(results: Results) -> Iterator[Theme]:
    """The maps of land use, vegetation cover and ecology that the results have the layers for."""
    layers = results.layers
    extent = range_of(results.layers["ranges"], "ecology")
    outline = range_outline(results, "ecology")
    if "land_cover" in layers:
        items = [
            Features(
                rows,
                term(name),
                colours.LAND_CLASSES.get(name, colours.SERIES[n % len(colours.SERIES)]),
                "solid",
            )
            for n, (name, rows) in enumerate(layers["land_cover"].groupby("land_class", sort=False))
        ]
        yield Theme("land_use", Message("map.land_use"), [*items, outline], extent, receptors=False)
    if "vegetation_cover" in layers:
        items = [
            Features(
                rows,
                Message("map.cover_band", low=low, high=high),
                colours.colour_of("vegetation_cover", 20 * int((low + high) / 40)),
                "solid",
            )
            for (low, high), rows in layers["vegetation_cover"].groupby(["cover_from_pct", "cover_to_pct"])
        ]
        yield Theme("vegetation_cover", Message("map.vegetation"), [*items, outline], extent, receptors=False)
    if "ecology_grades" in layers or "sites" in layers:
        items = [
            *protected_areas(results),
            *waters(results),
            *_grade_features(results),
            *_site_features(results),
        ]
        sites = layers["sites"].buffer(200).union_all() if "sites" in layers else None
        title = (
            "map.sites" if "ecology_grades" not in layers else "map.grades_sites" if sites else "map.grades"
        )
        yield Theme("ecology", Message(title), items, sites, receptors=sites is not None, works=False)


def _grade_features(results: Results) -> Iterator[Features]:
    """A stroke under the road for each grade of the ecological assessment."""
    if "ecology_grades" in results.layers:
        for grade, rows in results.layers["ecology_grades"].groupby("grade"):
            yield Features(
                rows,
                Message("map.ecology_grade", grade=term(f"grade_{grade}")),
                colours.colour_of("ecology_grades", grade),
                "bold",
            )


def _site_features(results: Results) -> Iterator[Features]:
    """The sites, with an entry for each kind."""
    if "sites" in results.layers:
        for kind, rows in results.layers["sites"].groupby("kind", sort=False):
            yield Features(rows, term(kind), colours.colour_of("sites", kind), "solid", "s", "name")
