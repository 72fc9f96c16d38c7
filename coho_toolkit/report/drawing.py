"""The look that all figures share."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from coho_toolkit.arrays import FloatArray
from coho_toolkit.report.language import Language

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure as Canvas

WIDTH = 9.0  # inches
PANELS_A_FIGURE = 15
MOST_PANELS = 60
INK, GREY, PALE = "#1d2733", "#7a8591", "#d9dee3"

# Okabe and Ito's colours stay apart under colour blindness; the dashes, marks and letters do so in grey print.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_DASHES = ("-", "--", "-.", ":")
STATUS_COLOURS = {"red": "#b3261e", "amber": "#f2b84b", "green": "#a9d8b8", "unknown": "#eef0f2"}
STATUS_COLOURS |= {"below": STATUS_COLOURS["red"], "above": STATUS_COLOURS["green"]}
LOWER = {"color": STATUS_COLOURS["red"], "linestyle": "-"}  # a lower benchmark or an LRP
UPPER = {"color": "#1e7a46", "linestyle": "--"}

STYLE = {
    "font.size": 9,
    "axes.titlesize": 9.5,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.titley": 1.0,  # no figure has ticks on top, and looking for them is slow
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "figure.labelsize": 10,
    "legend.frameon": False,
    "lines.linewidth": 1.4,
    "lines.markersize": 3.5,
    "text.parse_math": False,  # a "$" in a user's name is text
    "text.hinting": "none",  # it is slow, and at 150 dots an inch it cannot be seen
    "svg.fonttype": "none",  # text stays text, which can be searched and edited
    "svg.hashsalt": "coho",
}


def colour(index: int) -> str:
    return _COLOURS[index % len(_COLOURS)]


def line(index: int) -> dict[str, Any]:
    return {"color": colour(index), "linestyle": _DASHES[index % len(_DASHES)]}


def short(name: str, most: int = 34) -> str:
    return name if len(name) <= most else f"{name[: most // 2 - 1]}\N{HORIZONTAL ELLIPSIS}{name[-most // 2 :]}"


def panels(
    canvas: "Canvas", t: Language, titles: Sequence[str], labels: tuple[str, str], columns: int = 3, height: float = 2.3
) -> list["Axes"]:
    """A grid of titled panels under shared axis labels, with numbers in the report's language."""
    from matplotlib.ticker import FuncFormatter, MaxNLocator

    columns = 2 if len(titles) == 4 and columns == 3 else min(columns, len(titles))
    rows = -(-len(titles) // columns)
    canvas.set_size_inches(WIDTH, 0.9 + max(rows * height, 2.9))
    canvas.supxlabel(labels[0])
    canvas.supylabel(labels[1])
    axes = [canvas.add_subplot(rows, columns, index + 1) for index in range(len(titles))]
    for panel, title in zip(axes, titles, strict=True):
        panel.set_title(short(title, 100 // columns))
        for axis in (panel.xaxis, panel.yaxis):
            axis.set_major_locator(
                MaxNLocator(5 if columns < 3 or axis is panel.yaxis else 4, steps=[1, 2, 2.5, 5, 10])
            )
            axis.set_major_formatter(FuncFormatter(lambda value, _: t.digits(f"{round(value, 12):,.10g}")))
    return axes


def make_room_for_millions(canvas: "Canvas") -> None:
    """Fewer ticks along narrow panels, where numbers that long would run together."""
    from matplotlib.ticker import LogLocator, MaxNLocator

    for panel in canvas.axes:
        grid, locator = panel.get_gridspec(), panel.xaxis.get_major_locator()
        if grid is None or grid.ncols < 3 or panel.get_xlim()[1] < 1e6:
            continue
        if isinstance(locator, MaxNLocator):
            locator.set_params(nbins=2)
        elif isinstance(locator, LogLocator):
            locator.set_params(numticks=3)


def years_along(panel: "Axes") -> None:
    from matplotlib.ticker import MaxNLocator

    panel.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    panel.xaxis.set_major_formatter("{x:.0f}")


def spawners(panel: "Axes", years: FloatArray, counts: FloatArray, means: FloatArray, t: Language) -> None:
    """Counts and their generational means. A mean between two gaps shows as a dash."""
    panel.plot(years, counts, "o-", color=GREY, linewidth=0.7, markersize=2.5, label=t("Spawners"))
    panel.plot(
        years, means, "_-", color=INK, linewidth=2, markersize=2, markeredgewidth=2, label=t("Generational mean")
    )


def level(
    panel: "Axes", value: float, limits: tuple[float | None, float | None], label: str, style: dict[str, str]
) -> None:
    """A reference point across a panel, with its limits as a band or a bar."""
    lower, upper = limits
    if lower is not None and upper is not None and style is UPPER:  # a second band would muddy the first
        bar = max(lower, 0), min(upper, 1000 * value)
        panel.plot([0.985, 0.985], bar, "_-", color=style["color"], markersize=6, transform=panel.get_yaxis_transform())
    elif lower is not None and upper is not None:
        panel.axhspan(max(lower, 0), min(upper, 1000 * value), color=style["color"], alpha=0.1, linewidth=0)
    panel.axhline(value, color=style["color"], linestyle=style["linestyle"], linewidth=1.2, label=label)


def legend(canvas: "Canvas", columns: int = 3) -> None:
    """One legend above all panels, with each label once."""
    lines = {str(each.get_label()): each for panel in canvas.axes for each in panel.lines}
    labelled = {label: each for label, each in lines.items() if label and not label.startswith("_child")}
    if labelled:
        names = [f" {short(name, 48)}" for name in labelled]  # the space keeps a name that starts with "_"
        canvas.legend(labelled.values(), names, loc="outside upper center", ncols=min(columns, len(names)))


def pages(names: Sequence[str], size: int = PANELS_A_FIGURE) -> list[Sequence[str]]:
    """Names in groups that each fit a printed page."""
    shown = names[:MOST_PANELS]
    count = -(-len(shown) // size)
    even = -(-len(shown) // count) if count else size  # so that the last page is not left with one
    return [shown[start : start + even] for start in range(0, len(shown), even)]
