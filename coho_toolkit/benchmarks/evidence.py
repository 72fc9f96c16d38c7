"""Checks of whether a fitted benchmark rests on its data, or on its priors and its assumptions."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
from scipy.special import ndtr, stdtr

from coho_toolkit.arrays import FloatArray, IntArray
from coho_toolkit.benchmarks.types import Benchmark
from coho_toolkit.messages import Message, say, sentences
from coho_toolkit.recruitment.population import Recruitment
from coho_toolkit.recruitment.sensitivity import SENSITIVE, prior_sensitivities
from coho_toolkit.verdicts import Diagnostic

FAR_CAPACITY = 10  # times the most spawners that were seen: a 1 / beta beyond this is as good as none
MOST_FAR = 0.05  # the share of draws that may have one
LEAST_CONTRAST = 4  # the most spawners over the fewest
SIGNIFICANT = 0.01  # strict, as every CU of every benchmark is tested
FEWEST_FOR_PATTERNS = 10  # broods


def with_evidence(benchmark: Benchmark) -> Benchmark:
    """With the checks of each fitted unit. One that fails is also a note on the unit's rows of benchmarks."""
    units, found = dict(benchmark.units), []
    recruitment = benchmark.population.recruitment
    sensitivities = {name: prior_sensitivities(recruitment[name]) for name in benchmark.population.fitted()}
    for name in benchmark.population.fitted():
        own = units[name]
        if own.rule is not None:
            checks = [each._replace(cu=name) for each in _checks(recruitment[name], sensitivities[name])]
            noted = own.with_note(sentences(*(each.note for each in checks)))
            units[name] = replace(noted, note=own.note)  # that one is repeated in every year's status
            found += checks
    return replace(benchmark, units=units, evidence=found, sensitivities=sensitivities)


def _checks(recruitment: Recruitment, sensitivities: Mapping[str, float]) -> Iterator[Diagnostic]:
    assert recruitment.fitted is not None
    yield _contrast(recruitment.fitted.broods.spawners)
    if recruitment.draws is not None:
        if recruitment.draws.form.curve != "power":  # whose beta is an exponent
            yield _pile_up(recruitment.draws.beta, recruitment.fitted.broods.spawners)
        if sensitivities:
            yield _sensitivity(recruitment, sensitivities)
    if recruitment.fitted.productivity is None and len(recruitment.fitted.broods) >= FEWEST_FOR_PATTERNS:
        yield from _patterns(recruitment)


def _verdict(name: str, value: float, fails: object, note: Message) -> Diagnostic:
    return Diagnostic(name, float(value), not fails, note if fails else None)


def _contrast(spawners: FloatArray) -> Diagnostic:
    ratio = spawners.max() / spawners.min()
    note = say(
        "evidence.contrast",
        "There is little contrast in spawners (under {least}-fold), and then Sgen tends to be too low. "
        "A prior on capacity from habitat would help: priors.smax.",
        least=LEAST_CONTRAST,
    )
    return _verdict("spawner_contrast", ratio, ratio < LEAST_CONTRAST, note)


def _pile_up(beta: FloatArray, spawners: FloatArray) -> Diagnostic:
    share = np.mean(beta * spawners.max() * FAR_CAPACITY < 1)
    note = say(
        "evidence.pile_up",
        "The posterior piles up near beta = 0: the data do not bound capacity, so the prior sets the upper limits, "
        "the chance of red and any projection. Give priors.smax from what else is known.",
    )
    return _verdict("near_zero_beta", share, share > MOST_FAR, note)


def _sensitivity(recruitment: Recruitment, sensitivities: Mapping[str, float]) -> Diagnostic:
    """The default prior on the residual SD is left out: it is no choice of the user's, and moves little but the limits."""
    priors = recruitment.priors
    sensitivities = {
        name: value for name, value in sensitivities.items() if name != "sigma" or not priors[name].is_default
    }
    keys = dict.fromkeys(priors[name].key for name, value in sensitivities.items() if value > SENSITIVE)
    note = say(
        "evidence.sensitive",
        "The benchmarks are sensitive to the prior on {keys}. Check that it holds real knowledge, and try others.",
        keys=list(keys),
    )
    return _verdict("prior_sensitivity", max(sensitivities.values(), default=0), keys, note)


def _patterns(recruitment: Recruitment) -> Iterator[Diagnostic]:
    """Of the residuals of a constant productivity. A trend makes them autocorrelated too, which is then left unsaid."""
    assert recruitment.fitted is not None
    broods, residuals, phi = recruitment.fitted.broods, recruitment.residuals(), recruitment.point.phi
    times = broods.years // broods.step
    slope, p = trend(residuals, times, broods.spawners, 0.0 if phi is None else float(phi))
    falling = say(
        "evidence.falling",
        "The residuals trend down: productivity has fallen, and the model takes it as constant. "
        'Try productivity = "random_walk".',
    )
    rising = say(
        "evidence.rising",
        "The residuals trend up: productivity has risen, and the model takes it as constant. "
        'Try productivity = "random_walk".',
    )
    yield _verdict("residual_trend_p", p, p < SIGNIFICANT, falling if slope < 0 else rising)
    if phi is None and not p < SIGNIFICANT:
        note = say(
            "evidence.autocorrelated",
            'The residuals are autocorrelated, so the limits are too narrow. Try residuals = "ar1".',
        )
        p = autocorrelation_p(residuals, times)
        yield _verdict("residual_autocorrelation_p", p, p < SIGNIFICANT, note)


def trend(residuals: FloatArray, times: IntArray, spawners: FloatArray, phi: float) -> tuple[float, float]:
    """The residuals' slope in time and its two-sided p, by generalised least squares for an autocorrelation of phi.

    Spawners are in the regression too: where they fall with productivity, beta has taken up part of the trend.
    """
    columns = np.column_stack([residuals, np.ones(len(times)), spawners / spawners.mean(), times - times.mean()])
    carried = np.append(0.0, phi ** np.diff(times))[:, None]
    whitened = (columns - carried * np.roll(columns, 1, axis=0)) / np.sqrt(1 - carried**2)
    response, design = whitened[:, 0], whitened[:, 1:]
    inverse = np.linalg.pinv(design)
    coefficients, freedom = inverse @ response, len(response) - design.shape[1]
    variance = np.sum((response - design @ coefficients) ** 2) / freedom
    error = np.sqrt(variance * np.sum(inverse[-1] ** 2) + 1e-18)  # a perfect fit has no trend
    return float(coefficients[-1]), float(2 * stdtr(freedom, -abs(coefficients[-1]) / error))


def autocorrelation_p(residuals: FloatArray, times: IntArray) -> float:
    """The one-sided p of the correlation between the residuals of successive broods, by its normal approximation."""
    centred, successive = residuals - residuals.mean(), np.diff(times) == 1
    pairs = successive.sum()
    if not pairs:
        return 1.0
    correlation = np.mean((centred[1:] * centred[:-1])[successive]) / (np.mean(centred**2) + 1e-18)
    return float(ndtr(-(correlation + 1 / len(centred)) * np.sqrt(pairs)))
