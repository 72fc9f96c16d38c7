"""What the outlook's kernels are given.

Time is in steps: years, or the years of a pink line. Step 0 is the first projected, and the `history` steps before it
are observed. An array by brood starts with the first of those.
"""

from typing import NamedTuple

from coho_toolkit.arrays import BoolArray, FloatArray, IntArray
from coho_toolkit.simulation import rules, step


class Stocks(NamedTuple):
    """What all trials share."""

    years: int
    history: int
    lead_in: int  # the steps before step 0 at which residuals and survival begin; no fewer than `history`
    generation: int
    shapes: step.Shapes
    ages: IntArray
    shared_age_deviations: bool
    age_pattern: IntArray  # (unit,): units whose broods always have the same age shares have one pattern
    has_recruits: BoolArray  # (unit, observed step): these broods are in `Trials.returns_due`, and are not simulated
    spawner_sd: FloatArray  # (unit, observed step): of the log of each count
    last_residual_step: IntArray  # (unit,): earlier than the lead-in where there is none
    correlation_root: FloatArray
    log_survival: FloatArray  # at each of SURVIVAL_SCORES; empty for no survival term
    survival_lags: IntArray  # (age,)
    shared_survival: bool
    extinction_threshold: float


class Errors(NamedTuple):
    """How a fishery misses its aim."""

    forecast_sd: float
    outcome_cv: float
    multiplier_sd: FloatArray  # (unit,)
    beta_table: FloatArray  # empty, unless realized rates are Beta


class Trials(NamedTuple):
    """What a trial takes from its draw: as (block, unit, lane) in a kernel, and as (draw, unit) in a plan."""

    log_alpha: FloatArray  # of the median curve, at a log survival of zero
    beta: FloatArray
    gamma: FloatArray
    phi: FloatArray
    innovation_sd: FloatArray
    last_residual: FloatArray
    recruit_cap: FloatArray
    age_weights: FloatArray  # with (pattern, age) for the units: the median weight of each age in a brood
    age_sd: FloatArray  # likewise: the SD of its log
    spawners: FloatArray  # with an axis of observed steps
    returns_due: FloatArray  # with an axis of the first projected steps


class Luck(NamedTuple):
    """All that is left to chance. Each array starts with the block and ends with the lane."""

    spawners: FloatArray  # (unit, observed step)
    log_productivity: FloatArray  # (brood, unit), with its residual and survival
    age_shares: FloatArray  # (brood, pattern, age)
    forecast_error: FloatArray  # (year,): the factor on the run
    outcome_error: FloatArray  # (year,): the factor on every unit's rate
    unit_scores: FloatArray  # (year, unit): normal scores of each unit's own outcome; no years where there is none


class Strategy(NamedTuple):
    """One rule of the user's, with those that come before it."""

    phases: rules.Rules
    phase_in_year: IntArray
    watched: BoolArray  # (phase, unit)
    multiplier: FloatArray  # (phase, unit)
