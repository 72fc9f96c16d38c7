"""Means and exact quantiles of many rows of simulated values, none of which is negative.

Sorting or partitioning each row would take longer than simulating it. Counting the values under a guess is about
fifty times faster, and four guesses usually find a quantile, because each row is much like the one before.
"""

import numpy as np

from coho_toolkit.arrays import FloatArray, IntArray
from coho_toolkit.simulation.compiling import kernel, lean_part, summing_part
from coho_toolkit.simulation.elementary import larger, smaller

_HUGE = 1e300  # a row that adds up to more, or to NaN, gives its total for every quantile


@kernel
def summarise(rows: FloatArray, size: int, places: IntArray) -> FloatArray:
    """For the first `size` values of each row: their mean, and then those that sorting would put at these places."""
    found = np.empty((1 + places.size, len(rows)))
    shares_of_mean = np.ones(places.size)
    for row in range(len(rows)):
        values = rows[row, :size]
        total = _sum(values)
        found[0, row] = mean = total / size
        for index in range(places.size):
            found[1 + index, row] = value = _at_place(values, places[index], total, shares_of_mean[index] * mean)
            shares_of_mean[index] = value / mean
    return found


@lean_part
def _at_place(values: FloatArray, place: int, high: float, guess: float) -> float:
    """The answer always lies from `low` to `high`. A guess decides only how soon they meet."""
    low, under_low, up_to_high = 0.0, 0, values.size
    last_guess, last_count = 0.0, 0
    while low < high < _HUGE:
        if not low <= guess < high:
            guess = low + (high - low) * (place + 0.5 - under_low) / (up_to_high - under_low)
        if not guess < high:  # no number lies between them
            guess = low
        count = _count_up_to(values, guess)
        if count == place + 1:
            return _largest_up_to(values, guess)
        if count == place:
            return _smallest_above(values, guess)
        # Where the count has not changed, the bound moves on to the next value. That is how ties are found.
        if count > place:
            high = _largest_up_to(values, guess) if count == up_to_high else guess
            up_to_high = count
        else:
            low = _smallest_above(values, guess) if count == under_low else guess
            under_low = count
        spacing = (guess - last_guess) / (count - last_count)
        last_guess, last_count = guess, count
        guess += (place + 0.5 - count) * spacing
    return high


@summing_part
def _sum(values: FloatArray) -> float:
    total = 0.0
    for index in range(values.size):
        total += values[index]
    return total


@lean_part
def _count_up_to(values: FloatArray, limit: float) -> int:
    count = 0
    for index in range(values.size):
        count += values[index] <= limit
    return count


@lean_part
def _largest_up_to(values: FloatArray, limit: float) -> float:
    largest = 0.0
    for index in range(values.size):
        largest = larger(largest, values[index] if values[index] <= limit else 0.0)
    return largest


@lean_part
def _smallest_above(values: FloatArray, limit: float) -> float:
    smallest = _HUGE
    for index in range(values.size):
        smallest = smaller(smallest, values[index] if values[index] > limit else _HUGE)
    return smallest
