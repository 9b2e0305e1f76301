"""Print the table of docs/air-surface-layer.md, and draw its scatter plot of both air models."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from tests.reference import surface_layer as reference

TARGET = Path(__file__).parents[2] / "docs" / "images" / "air_models.png"
LIMITS = (2e-4, 1.5)
STYLES = {"Idaho Falls": ("#0072b2", "o"), "Prairie Grass": ("#d55e00", "^")}
PANELS = {
    "The standard's model\n(JTG B03—2006)": reference.standard,
    "Surface layer,\nfrom wind and class": lambda site: reference.surface_layer(site, False),
    "Surface layer,\nwith measured turbulence": lambda site: reference.surface_layer(site, True),
}


def draw():
    """One panel for each model, with both sites."""
    figure = Figure(figsize=(11, 4.4), layout="constrained")
    panels, line = figure.subplots(1, len(PANELS), sharey=True), np.array(LIMITS)
    for panel, (title, predict) in zip(panels, PANELS.items(), strict=True):
        panel.fill_between(line, line / 2, line * 2, color="0.9", linewidth=0, label="Within a factor of 2")
        panel.plot(line, line, color="0.4", linewidth=0.8)
        for site, (colour, marker) in STYLES.items():
            predicted = predict(site)
            label = f"{site}: {reference.score(site, predicted)[0]:.0%} within"
            measured = reference.tracer_hours(site)["measured"]
            panel.scatter(
                measured, predicted, 12, colour, marker=marker, alpha=0.6, linewidths=0, label=label
            )
        panel.set(xscale="log", yscale="log", xlim=LIMITS, ylim=LIMITS, aspect=1, title=title)
        panel.set_xlabel("Measured C/Q (s/m²)")
        panel.legend(loc="lower right", frameon=False, fontsize=9)
    panels[0].set_ylabel("Predicted C/Q (s/m²)")
    return figure


if __name__ == "__main__":
    for name, values in reference.figures().items():
        print(f"| {name} | {values[0]:.3f}, {values[1]:.3f} |")
    draw().savefig(TARGET, dpi=100, metadata={"Software": None})
