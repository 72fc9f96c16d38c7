"""A process that draws figures for `painters.py`. It is sent a report's results, and then which figures to draw."""

import gc
import os
import pickle
import sys


def serve() -> None:
    """Answer each request until the other side closes the pipe, or dies."""
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # nothing that a library prints can pass for an answer
    gc.disable()  # imports leave no garbage worth the search

    from coho_toolkit.report.blocks import Figure
    from coho_toolkit.report.images import render_figure
    from coho_toolkit.report.sections import figures_in, sections_in
    from coho_toolkit.resources import analysis_modules

    analysis_modules("report")
    render_figure(Figure("", "", lambda canvas: canvas.add_subplot().set_title("Fonts", weight="bold")))  # type: ignore[arg-type]
    gc.freeze()
    gc.set_threshold(100_000)
    gc.enable()
    figures: list[Figure] = []
    while True:
        request, images = pickle.load(sys.stdin.buffer), None
        if isinstance(request, dict):
            figures = figures_in(sections_in(**request))
        else:
            place, name = request
            images = render_figure(figures[place]) if figures[place].name == name else None
        pickle.dump(images, answers)
        answers.flush()


if __name__ == "__main__":
    serve()
