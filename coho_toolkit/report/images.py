"""From a report's figure to a matplotlib figure, and to the bytes of its files."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import cast

import matplotlib.figure
import matplotlib.style
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.backends.backend_svg import FigureCanvasSVG

from coho_toolkit.report import drawing
from coho_toolkit.report.blocks import Figure
from coho_toolkit.report.png import to_png
from coho_toolkit.text import for_xml

_DPI = 150


class Canvas(matplotlib.figure.Figure):
    """A figure that a notebook shows, whether or not pyplot has been used."""

    def _repr_png_(self) -> bytes:
        png = io.BytesIO()
        self.savefig(png, format="png", dpi=100)
        return png.getvalue()


@contextmanager
def _styled() -> Iterator[None]:
    with matplotlib.style.context(["default", drawing.STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield


def _composed(figure: Figure, dpi: int) -> Canvas:
    canvas = Canvas(layout="constrained", dpi=dpi)
    FigureCanvasAgg(canvas)
    figure.draw(canvas)
    drawing.make_room_for_millions(canvas)
    return canvas


def _settle_layout(canvas: Canvas) -> None:
    """Lay it out for good. Measuring is slow, so nothing is measured that could not move anything."""
    unlabelled = [axis for panel in canvas.axes for axis in (panel.xaxis, panel.yaxis) if not axis.get_label_text()]
    for axis in unlabelled:
        axis.set_label_coords(0.5, 0.5)
    for panel in canvas.axes:
        clipped = [each for each in (*panel.lines, *panel.collections, *panel.patches) if each.get_clip_on()]
        for artist in (*panel.spines.values(), *clipped):
            artist.set_in_layout(False)
    if layout := canvas.get_layout_engine():
        layout.execute(canvas)
    canvas.set_layout_engine("none")
    for tick in (tick for axis in unlabelled for tick in axis.majorTicks):
        tick.label1.set_in_layout(False)


def to_restyle(figure: Figure) -> Canvas:
    """It is laid out again whenever it is shown or saved."""
    with _styled():
        canvas = _composed(figure, dpi=100)
        canvas.draw_without_rendering()  # ticks take their style when they are first drawn
    return canvas


def render_figure(figure: Figure) -> dict[str, bytes]:
    """By file type. It is laid out once and drawn once for each; savefig would rehearse both every time."""
    svg = io.StringIO()
    with _styled():
        canvas = _composed(figure, _DPI)
        _settle_layout(canvas)
        raster = cast(FigureCanvasAgg, canvas.canvas)
        raster.draw()
        png = to_png(np.asarray(raster.buffer_rgba()), _DPI)
        FigureCanvasSVG(canvas).print_svg(svg, metadata={"Date": None, "Creator": None})
    return {"png": png, "svg": for_xml(svg.getvalue()).encode()}
