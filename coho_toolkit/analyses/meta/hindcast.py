"""A region's past escapement, simulated from streams without data (Res. Doc. 2014/089, section 2.5.3)."""

import numpy as np

from coho_toolkit.analyses.meta.escapement import History
from coho_toolkit.analyses.meta.fit import MetaFit
from coho_toolkit.arrays import FloatArray
from coho_toolkit.inputs.settings.regional import Hindcast


def hindcast(
    fit: MetaFit, history: History, settings: Hindcast, streams: int, generation: int, seed: int
) -> FloatArray:
    """Spawners of the region as (year, trial), with its habitat split into equal streams."""
    generator = np.random.default_rng(seed)
    curves = fit.new_streams(settings.trials * streams, generator)
    sigma = float(fit.regional.sigma.mean()) if settings.sigma is None else settings.sigma
    start = history.spawners[:generation].mean()
    lines = np.full((generation, settings.trials * streams), start / settings.km)  # spawners per km of each cycle line
    totals = np.full((len(history.years), settings.trials), start)
    for year in range(generation, len(history.years)):
        line = lines[year % generation]
        smolts = curves.smolts(line) * generator.lognormal(0, sigma, line.size)
        line[:] = smolts * history.survival[year] * (1 - history.exploitation[year])
        totals[year] = settings.km * line.reshape(settings.trials, streams).mean(axis=1)
    return totals
