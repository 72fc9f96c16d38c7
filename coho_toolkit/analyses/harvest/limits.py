"""The highest exploitation rates at which a harvest grid meets its objectives."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from coho_toolkit.arrays import FloatArray
from coho_toolkit.errors import InputError
from coho_toolkit.inputs.settings.harvest import Harvest
from coho_toolkit.messages import Message, say


class Limit(NamedTuple):
    band: str | None
    survival_low: float
    survival_high: float
    probability: float
    exploitation: float
    note: str | None


def highest_rates(means: FloatArray, survival: FloatArray, settings: Harvest) -> Iterator[Limit]:
    """From (rate, survival): for each band, the highest rate up to which its mean meets each probability."""
    for band, (low, high) in _bands(survival, settings):
        inside = ((survival >= low) & (survival <= high)) | np.isnan(survival)
        if not inside.any():
            raise InputError(
                f"harvest.survival_bands.{band}: no value of harvest.survival lies in it. Add one, or widen the band."
            )
        for probability in settings.probabilities:
            passing = int(np.cumprod(means[:, inside].mean(axis=1) >= probability).sum())
            rate = settings.exploitation[passing - 1] if passing else np.nan
            yield Limit(band, low, high, probability, rate, _limit_note(passing, len(means)))


def _bands(survival: FloatArray, settings: Harvest) -> list[tuple[str | None, list[float]]]:
    """The user's bands of survival by name, or else each survival by itself."""
    if settings.survival_bands and np.isfinite(survival).all():
        return list(settings.survival_bands.items())
    return [(None, [each, each]) for each in survival.tolist()]


def _limit_note(passing: int, tried: int) -> Message | None:
    if passing == 0:
        return say("harvest.never_met", "Not met even at the lowest rate.")
    if passing == tried:
        return say("harvest.always_met", "Still met at the highest rate tried.")
    return None
