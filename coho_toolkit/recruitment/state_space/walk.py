"""Draws the random walk of productivity, which the Stan program integrates out."""

import numpy as np

from coho_toolkit.arrays import FloatArray


def draw_walk(
    seen: FloatArray,
    first_mean: FloatArray,
    first_sd: float,
    walk_sd: FloatArray,
    sigma: FloatArray,
    generator: np.random.Generator,
) -> FloatArray:
    """One path for each row of `seen` (draw, brood), which is the walk plus noise of SD sigma.

    It filters forward and samples backward (Carter and Kohn 1994).
    """
    means, variances = np.empty_like(seen), np.empty_like(seen)
    level, variance = first_mean, np.full(len(seen), first_sd**2)
    for brood in range(seen.shape[1]):
        gain = variance / (variance + sigma**2)
        means[:, brood] = level = level + gain * (seen[:, brood] - level)
        variances[:, brood] = gain * sigma**2
        variance = variances[:, brood] + walk_sd**2

    path, luck = np.empty_like(seen), generator.standard_normal(seen.shape)
    path[:, -1] = means[:, -1] + np.sqrt(variances[:, -1]) * luck[:, -1]
    for brood in reversed(range(seen.shape[1] - 1)):
        pull = variances[:, brood] / (variances[:, brood] + walk_sd**2)
        centre = means[:, brood] + pull * (path[:, brood + 1] - means[:, brood])
        path[:, brood] = centre + np.sqrt(pull) * walk_sd * luck[:, brood]
    return path
