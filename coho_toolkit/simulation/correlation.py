"""The correlation among units that a simulation gives its residuals: estimated or given, and made usable."""

import numpy as np

from coho_toolkit.arrays import FloatArray
from coho_toolkit.errors import CannotError, InputError
from coho_toolkit.inputs.settings.projection import CorrelationMatrix, Dynamics
from coho_toolkit.messages import Message, say
from coho_toolkit.recruitment.correlation import residual_correlation, spawner_correlation
from coho_toolkit.recruitment.population import Population
from coho_toolkit.simulation.choices import Choices
from coho_toolkit.text import fold, listed

_SMALLEST_EIGENVALUE = 1e-6


def correlation_root(choices: Choices[Dynamics]) -> FloatArray:
    """The lower triangular root of the correlation that the settings ask for, made positive definite."""
    found = chosen_correlation(choices.population, choices.settings)
    matrix, warning = positive_definite(found, choices.settings)
    if warning:
        choices.warnings.append(warning)
    choices.resolved["correlation"] = {"cus": choices.names, "matrix": matrix.tolist()}
    return np.ascontiguousarray(np.linalg.cholesky(matrix))


def chosen_correlation(population: Population, settings: Dynamics) -> FloatArray:
    """The matrix that the settings ask for. Raises CannotError if the data do not give it."""
    names, choice = population.names, settings.correlation
    if choice is None:
        choice = "residuals" if _all_fitted(population) else "spawners"
    if isinstance(choice, CorrelationMatrix):
        if lacking := [name for name in names if fold(name) not in map(fold, choice.cus)]:
            raise InputError(f"{settings.table_name}.correlation.cus: it lacks {listed(lacking)}. Add them.")
        order = [list(map(fold, choice.cus)).index(fold(name)) for name in names]
        matrix = np.array(choice.matrix)[np.ix_(order, order)]
    elif isinstance(choice, str):
        matrix = _estimated(population, choice, f"{settings.table_name}.correlation")
    else:
        matrix = np.full((len(names), len(names)), choice)
    matrix = matrix * settings.correlation_scale
    np.fill_diagonal(matrix, 1.0)
    return np.asarray(matrix)


def _all_fitted(population: Population) -> bool:
    return len(population.fitted()) == len(population.names)


def _estimated(population: Population, source: str, key: str) -> FloatArray:
    if source == "spawners":
        matrix = spawner_correlation(population)
    else:
        matrix = residual_correlation(population, population.names, in_fish=source == "residuals")
    if not np.isnan(matrix).any():
        return matrix
    if source != "spawners" and not _all_fitted(population):
        raise CannotError(
            say(
                "correlation.needs_fits",
                "Residuals need a stock-recruit fit for every CU. Set {key} to spawners, or give numbers.",
                key=key,
            )
        )
    pair = [population.names[index] for index in np.argwhere(np.isnan(matrix))[0]]
    raise CannotError(
        say(
            "correlation.none",
            "The {source} of {pair} give no correlation: they share too few years, or do not vary. Give {key}.",
            key=key,
            source=source,
            pair=pair,
        )
    )


def positive_definite(matrix: FloatArray, settings: Dynamics) -> tuple[FloatArray, Message | None]:
    """The matrix, or one near it that is positive definite, with a warning that says how far it moved."""
    values, vectors = np.linalg.eigh(matrix)
    if values[0] >= _SMALLEST_EIGENVALUE:
        return matrix, None
    if not settings.repair_correlation:
        raise InputError(
            f"{settings.table_name}.correlation: the matrix is not positive definite (an eigenvalue is {values[0]:.3g}). "
            f"Correct it, or set {settings.table_name}.repair_correlation = true."
        )
    lifted = (vectors * np.maximum(values, _SMALLEST_EIGENVALUE)) @ vectors.T
    repaired = lifted / np.sqrt(np.outer(np.diag(lifted), np.diag(lifted)))
    warning = say(
        "correlation.repaired",
        "The correlation matrix was not positive definite; it was repaired, which moved one value by {moved:.2g}.",
        moved=np.abs(repaired - matrix).max(),
    )
    return repaired, warning
