"""Plots the points of suites/nix.ts, given as JSON on standard input: plot_nix.py FILE"""

import json
import os
import sys

import matplotlib

matplotlib.use("agg")
from matplotlib import pyplot, ticker

STYLES = {
    "chow-liu": {"color": "#555555", "marker": "s", "linestyle": "--"},
    "bagged-trees": {"color": "#0072b2", "marker": "o"},
    "tree-mixture": {"color": "#d55e00", "marker": "^"},
}

points = json.load(sys.stdin)
swept = sorted({point["rows"] for point in points if "trees" in point})
pyplot.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "nix", "font.size": 10})
figure, panels = pyplot.subplot_mosaic([["rows"] * len(swept), swept], figsize=(9, 6.5), layout="constrained")


def draw(panel, learner, field, chosen):
    places = [point[field] for point in chosen]
    panel.plot(places, [point["bits"] for point in chosen], label=learner, **STYLES[learner])
    panel.set(xscale="log", xlabel=field)
    panel.set_xticks(places, [f"{place:,}" for place in places])
    panel.xaxis.set_minor_locator(ticker.NullLocator())
    panel.grid(alpha=0.3)


for learner in STYLES:
    own = [point for point in points if point["learner"] == learner]
    defaults = [point for point in own if "trees" not in point]
    draw(panels["rows"], learner, "rows", defaults)
    for rows in swept:
        if learner == "chow-liu":
            [single] = [point["bits"] for point in defaults if point["rows"] == rows]
            panels[rows].axhline(single, **{**STYLES[learner], "marker": ""})
        else:
            draw(panels[rows], learner, "trees", [point for point in own if point["rows"] == rows and "trees" in point])
        panels[rows].set_title(f"{rows:,} rows")

panels["rows"].set_title("Divergence from a DAG-200-5, with default options (lower is better)")
panels["rows"].legend()
for name in ("rows", swept[0]):
    panels[name].set_ylabel("KL divergence (bits)")
os.makedirs(os.path.dirname(sys.argv[1]), exist_ok=True)
figure.savefig(sys.argv[1], metadata={"Date": None})
