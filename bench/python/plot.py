"""Draws the suite's results: a panel for each chart that the sections give."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

Chart = dict[str, Any]
COLUMNS = 2
OURS, RIVAL = "#0072b2", "#999999"
COLOURS = [OURS, "#d55e00", "#009e73", "#cc79a7"]


def reaches(spreads: list[dict[str, float]]) -> list[list[float]]:
    return [[s["median"] - s["min"] for s in spreads], [s["max"] - s["median"] for s in spreads]]


def draw_dots(axes: Axes, chart: Chart) -> None:
    """Dots, because a bar's length means nothing on a logarithmic axis."""
    for place, row in enumerate(chart["rows"]):
        spread = row.get("value")
        if spread is None:
            axes.text(0.02, place, row["absence"], transform=axes.get_yaxis_transform(), va="center")
            continue
        colour = OURS if row["ours"] else RIVAL
        axes.errorbar(spread["median"], place, xerr=reaches([spread]), fmt="o", color=colour, capsize=3)
        label = format(float(format(spread["median"], ".3g")), "g")
        axes.annotate(label, (spread["max"], place), (8, 0), textcoords="offset points", va="center")
    axes.set_yticks(range(len(chart["rows"])), [row["label"] for row in chart["rows"]])
    axes.set(xscale="log", xlabel=chart["unit"], ylim=(len(chart["rows"]) - 0.5, -0.5))
    axes.margins(x=0.2)


def draw_lines(axes: Axes, chart: Chart) -> None:
    for index, line in enumerate(chart["lines"]):
        axes.errorbar(
            chart["x"],
            [spread["median"] for spread in line["values"]],
            yerr=reaches(line["values"]),
            label=line["label"],
            color=COLOURS[index // 2 % len(COLOURS)],
            fmt="o-" if index % 2 else "o--",
            markersize=4,
        )
    axes.set(xscale="log", yscale="log", xlabel=chart["across"], ylabel=chart["unit"])
    axes.legend(frameon=False)


def draw(path: str, heading: str, charts: list[Chart]) -> None:
    rows = -(-len(charts) // COLUMNS)
    figure = Figure(figsize=(14, 0.8 + 3.5 * rows), layout="constrained")
    figure.suptitle(heading, parse_math=False)
    for place, chart in enumerate(charts, start=1):
        axes = figure.add_subplot(rows, COLUMNS, place)
        (draw_lines if "lines" in chart else draw_dots)(axes, chart)
        axes.set_title(chart["title"], loc="left")
        axes.grid(alpha=0.25)
        axes.tick_params(axis="x", which="minor", labelbottom=False)
    figure.savefig(path, dpi=110)
