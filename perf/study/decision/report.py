"""The study's tables, as Markdown, and its calibration plot."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from scipy.stats import binomtest

from perf.study.decision.scores import Record, with_error
from perf.study.decision.world import Conditions, World
from perf.study.scores import row

MEASURES = {
    "Breaches missed": (Record.missed, ".0%"),
    "False alarms": (Record.false_alarms, ".0%"),
    "No status": (Record.unknown, ".0%"),
    "Brier score": (Record.brier, ".3f"),
    "Red CUs missed": (Record.red_missed, ".0%"),
    "Error of Sgen": (Record.error, "+.0%"),
    "The same, red CUs": (Record.error_where_red, "+.0%"),
    "Coverage of Sgen": (Record.coverage, ".0%"),
}
KINDS: dict[str, Callable[[Conditions], bool]] = {
    "None of these": lambda each: not (each.count_cv or each.phi or each.decline),
    "Count error": lambda each: each.count_cv > 0,
    "AR(1)": lambda each: each.phi > 0,
    "Decline": lambda each: each.decline > 0,
}
_EDGES = [0.05, 0.2, 0.5, 0.8, 0.95]  # of the bins of p_below


def _heading(*cells: str) -> None:
    print()
    row(*cells)
    print("|---" * len(cells) + "|")


def overall(records: Mapping[str, Record]) -> None:
    _heading("Model", *MEASURES)
    for name, record in records.items():
        row(f"`{name}`", *(with_error(measure, form, record) for measure, form in MEASURES.values()))


def by_kind(records: Mapping[str, Record], worlds: Sequence[World], title: str) -> None:
    measure, form = MEASURES[title]
    among = {kind: np.array([applies(each.conditions) for each in worlds]) for kind, applies in KINDS.items()}
    _heading(title, *(f"{kind} ({rows.sum()} SMUs)" for kind, rows in among.items()))
    for name, record in records.items():
        if not np.isnan(measure(record)):
            row(f"`{name}`", *(with_error(measure, form, record[rows]) for rows in among.values()))


def calibration(records: Mapping[str, Record], path: Path) -> None:
    """In each bin of p_below, the share of SMUs that were truly below, with Wilson's 95% limits."""
    columns = min(len(records), 3)
    rows = -(-len(records) // columns)
    figure = Figure((0.5 + 2.6 * columns, 0.5 + 2.3 * rows), layout="constrained")
    for index, (name, record) in enumerate(records.items()):
        panel = figure.add_subplot(rows, columns, index + 1, xlim=(-0.06, 1.06), ylim=(-0.06, 1.06))
        panel.axline((0, 0), slope=1, color="grey", linewidth=0.8, linestyle=":")
        bins = np.digitize(record.p_below, _EDGES)
        for own in (record[bins == each] for each in np.unique(bins)):
            limits = binomtest(int(own.is_below.sum()), len(own)).proportion_ci(method="wilson")
            panel.vlines(own.p_below.mean(), *limits, color="#0072b2", linewidth=1)
            panel.scatter(own.p_below.mean(), own.is_below.mean(), 10 + len(own) / 4, "#0072b2")
        panel.set(title=name, xticks=[0, 0.5, 1], yticks=[0, 0.5, 1])
    figure.supxlabel("Stated chance that the SMU is below its LRP")
    figure.supylabel("Share that truly were")
    figure.savefig(path, dpi=90)
