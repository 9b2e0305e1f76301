"""The formulas that were used, each between its name and the meaning of its symbols."""

from collections.abc import Iterator

from road_eia_gis.project.air import SURFACE_LAYER
from road_eia_gis.report.blocks import Block, Equation, Prose
from road_eia_gis.report.wording import sentence
from road_eia_gis.results import Results
from road_eia_gis.words import Message, term

_LG = r"\text{ lg }"
_EQUATIONS = {
    "source": rf"L_{{0i}} = a_i + b_i {_LG} V_i",
    "stream": rf"L_i = L_{{0i}} + 10 {_LG} \frac{{N_i}}{{V_i T}} - k {_LG} \frac{{r}}{{7.5}}"
    rf" + 10 {_LG} \frac{{θ}}{{π}} + ΔL_1 - ΔL_2 - 16",
    "absorption": r"A_\text{atm} = \frac{α (r - 7.5)}{1000}",
    "ground": r"A_\text{gr} = 4.8 - \frac{2 h_m}{r} (17 + \frac{300}{r})",
    "screening": rf"A_\text{{bar}} = 10 {_LG} (3 + \frac{{40 δ}}{{λ}})",
    "sum": rf"L_\text{{eq}} = 10 {_LG} (\sum{{i}}{{10^{{0.1 L_i}}}} + 10^{{0.1 L_b}})",
    "machine": rf"L (r) = L (r_0) - 20 {_LG} \frac{{r}}{{r_0}}",
    "emission": r"Q = \sum{i}{\frac{N_i E_i}{3600}}",
    "plume": r"C = \frac{Q}{2 π u} \int{A}{B}{\frac{1}{σ_y σ_z} \text{exp} (\frac{-y^2}{2 σ_y^2})"
    r" [\text{exp} (\frac{-(z - h)^2}{2 σ_z^2}) + \text{exp} (\frac{-(z + h)^2}{2 σ_z^2})] \text{d} l}",
    "surface_layer": r"C = Q \int{A}{B}{[(1 - f) \frac{V (x)}{(2 π)^{0.5} σ_y}"
    r" \text{exp} (\frac{-y^2}{2 σ_y^2}) + f \frac{V (r)}{2 π r}] \text{d} l}",
    "vertical": r"V = \frac{1}{(2 π)^{0.5} σ_z U}"
    r" [\text{exp} (\frac{-(z - h)^2}{2 σ_z^2}) + \text{exp} (\frac{-(z + h)^2}{2 σ_z^2})]",
    "mixing": r"C = \frac{C_h Q_h + C_p Q_p}{Q_h + Q_p} \text{exp} (\frac{-K x}{86400 u})",
}


def of(subject: str, results: Results) -> Iterator[Block]:
    """Give the equations that the method of one subject prints."""
    dispersion = ["surface_layer", "vertical"] if results.project.air.model == SURFACE_LAYER else ["plume"]
    names = {"construction_noise": ["machine"], "air": ["emission", *dispersion]}.get(subject, [])
    if subject == "water" and "river_prediction" in results.tables:
        names.append("mixing")
    for name in names:
        yield from _formula(name, results)


def traffic_noise(results: Results) -> Iterator[Block]:
    """Give the equations of traffic noise, from source level to predicted level, with the values used."""
    rules = results.rules
    settings = results.project.noise

    def clause(name: str) -> str:
        return rules[f"noise.{name}"]["clause"]

    fits = [
        Message("prose.one_fit", vehicle=term(name), a=fit["a"], b=fit["b"])
        for name in ("small", "medium", "large")
        for fit in [rules["noise.emission"][name]]
    ]
    law = Message(
        f"prose.law_{settings.distance_law or rules['noise.distance']['law']}",
        flow=rules["noise.distance"]["light_flow"],
    )
    yield from _formula("source", results, clause=clause("emission"), fits=fits)
    yield from _formula("stream", results, clause=clause("distance"), law=law)
    yield from _formula("absorption", results, clause=clause("air_absorption"), value=settings.air_absorption)
    if settings.ground == "soft":
        yield from _formula("ground", results, clause=clause("ground"))
    if any(each.key == "method.noise_screening" for part in results.parts for each in part.method):
        screening = rules["noise.screening"]
        limits = {"one": screening["one_edge_max_db"], "several": screening["several_edges_max_db"]}
        yield from _formula("screening", results, wavelength=screening["wavelength_m"], **limits)
    if "noise_receptors" in results.tables:
        yield from _formula("sum", results)


def _formula(name: str, results: Results, **values: object) -> Iterator[Block]:
    """Give one equation, between its name and the meaning of its symbols."""
    yield Prose([sentence(f"formula_{name}", results.language, "", False, **values)])
    yield Equation(_EQUATIONS[name])
    yield Prose([sentence(f"symbols_{name}", results.language, "", False, **values)])
