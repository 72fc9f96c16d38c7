"""The checks of a logistic fit (Res. Doc. 2023/010, section 2.3.1.1), with leverage and Cook's distance."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, ndtr, xlogy

from coho_toolkit.arrays import FloatArray, IntArray
from coho_toolkit.lrp.logistic.glm import Outcomes, against_no_slope, deviance_residuals, fit_glm
from coho_toolkit.messages import say
from coho_toolkit.verdicts import Z95, Diagnostic, check

SIGNIFICANT, MARGINAL = 0.05, 0.10
RARER_OUTCOMES_NEEDED = 10  # Peduzzi et al. (1996)


@dataclass(frozen=True)
class Influence:
    """By year."""

    fitted: FloatArray
    deviance_residual: FloatArray
    leverage: FloatArray
    cooks_distance: FloatArray


def influence(outcomes: Outcomes, coefficients: FloatArray, covariance: FloatArray) -> Influence:
    design = outcomes.design
    fitted = np.clip(expit(design @ coefficients), 1e-15, 1 - 1e-15)
    variance = outcomes.trials * fitted * (1 - fitted)
    leverage = variance * np.einsum("ti,ik,tk->t", design, covariance, design)
    pearson_squared = (outcomes.successes - outcomes.trials * fitted) ** 2 / variance
    cooks = pearson_squared * leverage / (2 * (1 - leverage) ** 2)
    return Influence(fitted, deviance_residuals(outcomes, fitted), leverage, cooks)


def diagnose(
    years: IntArray,
    outcomes: Outcomes,
    coefficients: FloatArray,
    covariance: FloatArray,
    probabilities: Sequence[float],
    step: int = 1,
) -> list[Diagnostic]:
    """`step` is the years from one spawning to the next."""
    by_year = influence(outcomes, coefficients, covariance)
    residuals = by_year.deviance_residual
    outlier, influential = np.abs(residuals).argmax(), by_year.cooks_distance.argmax()
    fit_p, pseudo_r2 = against_no_slope(outcomes, by_year.fitted)
    ar1, cooks = lag_one_correlation(years // step, residuals), by_year.cooks_distance[influential]
    needed = RARER_OUTCOMES_NEEDED / min(outcomes.share.mean(), 1 - outcomes.share.mean()) / outcomes.trials
    largest_residual, leverage = abs(residuals[outlier]), by_year.leverage
    far_out = say("logistic.outlier", "{year} is an outlier.", year=years[outlier])
    correlated = say("logistic.autocorrelated", "The residuals are autocorrelated.")
    unusable = say("logistic.unusable", "Unusable: aggregate abundance does not predict the status of the CUs.")
    lever = say("logistic.in_year", "In {year}.", year=years[leverage.argmax()])
    decisive = say("logistic.influential", "{year} alone moves the fit.", year=years[influential])
    short = say(
        "logistic.short",
        "The series is short: {count} years, where {advised:.0f} are advised.",
        count=len(years),
        advised=np.ceil(needed - 1e-9),
    )
    return [
        _box_tidwell(outcomes),
        check("max_deviance_residual", largest_residual, largest_residual <= 2, far_out),
        check("ar1", ar1, abs(ar1) <= Z95 / np.sqrt(len(years)), correlated),
        _wald(coefficients[1] / np.sqrt(covariance[1, 1])),
        check("fit_p", fit_p, fit_p < SIGNIFICANT, unusable),
        Diagnostic("pseudo_r2", pseudo_r2),
        Diagnostic("max_leverage", float(leverage.max()), note=lever),
        check("max_cooks_distance", cooks, cooks <= 1, decisive),
        check("min_sample_size", needed, len(years) >= needed - 1e-9, short),
        *_hit_ratios(outcomes, by_year.fitted, probabilities),
    ]


def lag_one_correlation(years: IntArray, values: FloatArray) -> float:
    """As R's acf, but years on either side of a gap are not neighbours."""
    centred = values - values.mean()
    return float((centred[1:] * centred[:-1])[np.diff(years) == 1].sum() / (centred**2).sum())


def _two_sided(z: float) -> float:
    return float(2 * ndtr(-abs(z)))


def _box_tidwell(outcomes: Outcomes) -> Diagnostic:
    """A Wald test of the term x log x (equation 3)."""
    x = outcomes.design[:, 1]
    design = np.column_stack([outcomes.design, xlogy(x, x)])
    coefficients, covariance = fit_glm(design, outcomes.share, np.full(len(x), float(outcomes.trials)))
    if np.linalg.matrix_rank(design) < 3 or np.abs(outcomes.share - expit(design @ coefficients)).max() < 1e-6:
        return Diagnostic(
            "box_tidwell_p",
            np.nan,
            note=say("logistic.no_linearity_test", "No test: with the added term the curve fits every year exactly."),
        )
    p = _two_sided(coefficients[2] / np.sqrt(covariance[2, 2]))
    return check(
        "box_tidwell_p", p, p >= SIGNIFICANT, say("logistic.not_linear", "The log-odds are not linear in abundance.")
    )


def _wald(z: float) -> Diagnostic:
    p = _two_sided(z)
    if SIGNIFICANT <= p < MARGINAL:
        return Diagnostic("wald_p", p, True, say("logistic.marginal", "The slope is only marginally significant."))
    return check("wald_p", p, p < SIGNIFICANT, say("logistic.not_significant", "The slope is not significant."))


def _hit_ratios(outcomes: Outcomes, fitted: FloatArray, probabilities: Sequence[float]) -> Iterator[Diagnostic]:
    """The share of years that the LRP classifies rightly: in the fit, and when each is left out of it."""
    others = outcomes.trials * (1 - np.eye(len(fitted)))
    left_out = expit((fit_glm(outcomes.design, outcomes.share, others)[0] * outcomes.design).sum(axis=1))
    for prefix, predicted in (("hit_ratio", fitted), ("loo_hit_ratio", left_out)):
        for p in probabilities:
            yield Diagnostic(f"{prefix}_{100 * p:g}", float(((predicted >= p) == (outcomes.share >= p)).mean()))
