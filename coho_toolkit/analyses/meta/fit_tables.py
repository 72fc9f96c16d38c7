"""The tables that describe the spawner-to-smolt fits themselves."""

from collections.abc import Iterator

import numpy as np

from coho_toolkit.analyses.meta.curves import SmoltCurves
from coho_toolkit.analyses.meta.fit import MetaFit
from coho_toolkit.analyses.meta.statistics import FitStatistics, fit_alone
from coho_toolkit.analyses.meta.streams import SmoltData
from coho_toolkit.arrays import FloatArray
from coho_toolkit.engines.convergence import distrust
from coho_toolkit.messages import Message, say, sentences
from coho_toolkit.results.frames import Piece
from coho_toolkit.verdicts import Interval

Rows = Iterator[tuple[str, Piece]]  # a table's name, and a piece of it

_SAVED_DRAWS = 2000
_CURVE_POINTS = 30
_UNDER_ONE = say("meta.under_one", "Some fitted values are under 1 smolt per km.")
_UNDETERMINED = say("meta.undetermined", "This stream's own data do not determine it.")


def of_model(model: str, note: Message) -> Message:
    """A note as a warning, which must name its model."""
    return say("meta.warning", "{model}: {note}", model=model, note=note)


def mean_and_limits(draws: FloatArray, interval: Interval) -> dict[str, FloatArray]:
    """Over the first axis."""
    return {**median_and_limits(draws, interval), "estimate": draws.mean(axis=0)}


def median_and_limits(draws: FloatArray, interval: Interval) -> dict[str, FloatArray]:
    """Over the first axis; nothing if there are no draws."""
    if not len(draws):
        return {}
    return dict(zip(("estimate", "lower", "upper"), np.quantile(draws, interval.quantiles, axis=0), strict=True))


def fit_rows(fit: MetaFit, statistics: FitStatistics, lowest_dic: float, data: SmoltData, interval: Interval) -> Rows:
    model, warning = fit.curves.model, distrust(fit.diagnostics)
    for piece in (*_regional(fit, statistics, lowest_dic, interval), *_by_stream(fit, statistics, data, interval)):
        yield "meta", {"model": model, **piece, "note": sentences(warning, piece.get("note"))}
    for check in fit.diagnostics:
        yield "diagnostics", {"benchmark": model, "method": "meta", **check._asdict()}
    broods = {"stream": [data.names[each] for each in data.stream], "brood_year": data.years}
    counts = {"spawners_per_km": data.spawners, "smolts_per_km": data.smolts}
    fitted = {"fitted": statistics.fitted, "residual": statistics.residuals}
    yield "meta_fit", {"model": model, **broods, **counts, **fitted}

    count = len(fit.regional.sigma)
    kept = np.linspace(0, count - 1, min(count, _SAVED_DRAWS)).astype(np.int64)
    draws = {name: values[kept] for name, values in fit.regional._asdict().items()}
    yield "meta_draws", {"model": model, **draws, "trusted": warning is None}
    thinned = SmoltCurves(model, *(values[kept] for values in fit.curves[1:]))
    for place, name in enumerate(data.names):
        spawners = data.spawners[data.stream == place].max() * 1.05 * np.linspace(0, 1, _CURVE_POINTS) ** 2
        band = median_and_limits(thinned.of([place]).smolts(spawners), interval)
        yield "meta_curve", {"model": model, "stream": name, "spawners_per_km": spawners, **band}


def _regional(fit: MetaFit, statistics: FitStatistics, lowest_dic: float, interval: Interval) -> Iterator[Piece]:
    draws = fit.regional._asdict()
    if fit.depensation:
        draws["mu_gamma"], draws["sigma_gamma"] = fit.depensation
    draws |= {f"exp_{name}": np.exp(values) for name, values in draws.items() if name.startswith("mu_")}
    for quantity, values in draws.items():
        yield {"quantity": quantity, **mean_and_limits(values, interval)}
    scores = {"dic": statistics.dic, "pd": statistics.pd, "delta_dic": statistics.dic - lowest_dic}
    yield {"quantity": list(scores), "estimate": list(scores.values())}
    note = _UNDER_ONE if np.isnan(statistics.chi_squared) else None
    yield {"quantity": "chi_squared", "estimate": statistics.chi_squared, "note": note}
    for quantity, values in statistics.by_stream.items():
        known = values[~np.isnan(values)]
        yield {"quantity": f"mean_{quantity}", "estimate": known.mean() if known.size else None}


def _by_stream(fit: MetaFit, statistics: FitStatistics, data: SmoltData, interval: Interval) -> Iterator[Piece]:
    for quantity in ("alpha", "beta", *(("gamma",) if fit.depensation else ())):
        yield {"stream": data.names, "quantity": quantity, **mean_and_limits(getattr(fit.curves, quantity), interval)}
    for place, name in enumerate(data.names):
        own = data.stream == place
        found = {quantity: values[place] for quantity, values in statistics.by_stream.items()}
        if not fit.depensation:
            found["alpha_alone"], found["beta_alone"] = fit_alone(
                fit.curves.model, data.spawners[own], data.smolts[own]
            )
        for quantity, value in found.items():
            note = _UNDETERMINED if np.isnan(value) else None
            yield {"stream": name, "quantity": quantity, "estimate": value, "note": note}
