"""The tables of what a spawner-to-smolt fit predicts: new streams, regional capacity and hindcasts."""

import numpy as np

from coho_toolkit.analyses.meta.curves import SmoltCurves, maximum_yield
from coho_toolkit.analyses.meta.fit import MetaFit
from coho_toolkit.analyses.meta.fit_tables import Rows, mean_and_limits, median_and_limits, of_model
from coho_toolkit.analyses.meta.hindcast import hindcast
from coho_toolkit.analyses.meta.inputs import MetaInputs
from coho_toolkit.arrays import FloatArray
from coho_toolkit.engines.context import Context
from coho_toolkit.engines.convergence import distrust
from coho_toolkit.messages import Message, say, sentences
from coho_toolkit.results.frames import Piece
from coho_toolkit.verdicts import Interval

_NEW_STREAMS = 400_000
_RATE_BINS = np.linspace(0, 1, 11)
_LARGEST_WEIGHT = 0.05  # of one draw in a mean
_HIGHEST_MEAN = 0.975  # as a quantile of the draws that it is the mean of
_NO_MEAN = say("meta.no_mean", "The spread among streams is too uncertain to give a mean; add streams.")
_NOT_VIABLE = say("meta.not_viable", "No stream is viable at this survival.")


def prediction_rows(fit: MetaFit, inputs: MetaInputs, context: Context) -> Rows:
    model, warning = fit.curves.model, distrust(fit.diagnostics)
    new = fit.new_streams(_NEW_STREAMS, np.random.default_rng(context.seed_for("new streams", model)))
    means = {
        "alpha": _mean_of_streams(fit.regional.mu_alpha, fit.regional.sigma_alpha, context.interval),
        "beta": _mean_of_streams(fit.regional.mu_beta, fit.regional.sigma_beta, context.interval),
    }
    notes = {name: sentences(warning, None if mean else _NO_MEAN) for name, mean in means.items()}
    for name, mean in means.items():
        values = getattr(new, name)
        limits = {**median_and_limits(values, context.interval), "estimate": mean.get("estimate")}
        yield "meta", {"model": model, "quantity": f"predictive_{name}", **limits, "note": notes[name]}
        yield "meta_predictive", {"model": model, "quantity": name, **_histogram(values, len(values))}
        if not mean:
            context.warn(of_model(model, _NO_MEAN))
    for survival in inputs.settings.marine_survivals:
        yield from _reference_points(new, survival, warning, context.interval)
    for region, km in inputs.habitat.items():
        for rate in (None, *inputs.settings.marine_survivals):
            total = {column: value * km * (rate or 1) for column, value in means["beta"].items()}
            what = {"quantity": "recruits" if rate else "smolts", "survival": rate}
            yield "meta_capacity", {"model": model, "region": region, "km": km, **what, **total, "note": notes["beta"]}


def _mean_of_streams(mu: FloatArray, sigma: FloatArray, interval: Interval) -> dict[str, FloatArray]:
    """A lognormal's mean, with its limits; nothing where a few extreme draws would decide it."""
    means = np.exp(np.minimum(mu + sigma**2 / 2, 300))
    is_steady = means.max() < _LARGEST_WEIGHT * means.sum() and means.mean() <= np.quantile(means, _HIGHEST_MEAN)
    return mean_and_limits(means, interval) if is_steady else {}


def _histogram(values: FloatArray, streams: int, edges: FloatArray | None = None) -> Piece:
    edges = np.linspace(0, np.quantile(values, 0.99), 41) if edges is None else edges
    return {"bin_start": edges[:-1], "bin_end": edges[1:], "share": np.histogram(values, edges)[0] / streams}


def _reference_points(new: SmoltCurves, survival: float, warning: Message | None, interval: Interval) -> Rows:
    umsy, smsy = maximum_yield(new, survival)
    viable, key = ~np.isnan(umsy), {"model": new.model, "survival": survival}
    yield "meta_reference_points", {**key, "quantity": "not_viable", "estimate": 1 - viable.mean(), "note": warning}
    note = sentences(warning, None if viable.any() else _NOT_VIABLE)
    rates = _histogram(umsy[viable], len(umsy), _RATE_BINS)
    start, end = _RATE_BINS[rates["share"].argmax() :][:2]
    found: dict[str, Piece] = {
        "umsy": median_and_limits(umsy[viable], interval),
        "modal_umsy": {"estimate": round((start + end) / 2, 2)} if viable.any() else {},
        "smsy_per_km": median_and_limits(smsy[viable], interval),
    }
    for quantity, limits in found.items():
        yield "meta_reference_points", {**key, "quantity": quantity, **limits, "note": note}
    yield "meta_predictive", {**key, "quantity": "umsy", **rates}
    if viable.any():
        yield "meta_predictive", {**key, "quantity": "smsy_per_km", **_histogram(smsy[viable], len(smsy))}


def index_rows(inputs: MetaInputs, generation: int) -> Rows:
    for name, index in inputs.indices.items():
        for year in sorted({*index.survival, *index.exploitation}):
            rates = {column: getattr(index, column).get(year) for column in ("survival", "basis", "exploitation")}
            yield "meta_indices", {"index": name, "brood_year": year, "return_year": year + generation, **rates}


def hindcast_rows(fit: MetaFit, inputs: MetaInputs, generation: int, context: Context) -> Rows:
    for name, history in inputs.histories.items():
        settings = inputs.settings.hindcasts[name]
        for streams in dict.fromkeys(settings.streams):
            totals = hindcast(fit, history, settings, streams, generation, context.seed_for("hindcast", name)).T
            quartiles = dict(zip(("p25", "p75"), np.quantile(totals, [0.25, 0.75], axis=0), strict=True))
            key = {"hindcast": name, "streams": streams, "year": history.years, "observed": history.spawners}
            limits = median_and_limits(totals, context.interval)
            yield "meta_hindcast", {**key, **limits, **quartiles, "note": distrust(fit.diagnostics)}
