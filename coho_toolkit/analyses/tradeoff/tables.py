"""The trade-off and the profiles as result tables."""

from collections.abc import Iterator, Mapping

import numpy as np

from coho_toolkit.analyses.tradeoff.profiles import optimum, profiles, spawner_grid
from coho_toolkit.arrays import FloatArray
from coho_toolkit.benchmarks.equilibrium import RATES, equilibrium, fates, joint_curves, peak
from coho_toolkit.benchmarks.types import Benchmark
from coho_toolkit.engines.context import Context
from coho_toolkit.errors import CannotError
from coho_toolkit.inputs.settings.base import for_unit
from coho_toolkit.inputs.settings.tradeoff import Tradeoff
from coho_toolkit.messages import Message, say, sentences
from coho_toolkit.recruitment.curves import Curves
from coho_toolkit.results.frames import Named, Piece
from coho_toolkit.verdicts import Interval


def tradeoff_rows(name: str, benchmark: Benchmark, settings: Tradeoff, context: Context) -> Named:
    """Raises CannotError if no unit has a curve. Units without one are left out by name."""
    curves = joint_curves(benchmark)
    if not curves:
        raise CannotError(say("tradeoff.no_curve", "No CU has a stock-recruit curve that gives it an equilibrium."))
    left_out = None
    if lacking := [unit for unit in benchmark.units if unit not in curves]:
        left_out = say("tradeoff.units_left_out", "The totals leave out {units}, with no curve.", units=lacking)
    pieces: list[tuple[str, Piece]] = []
    try:
        benchmark.population.require_aggregate()
        pieces += [("tradeoff", piece) for piece in _by_rate(curves, context.interval)]
        pieces += [("tradeoff_peak", piece) for piece in _at_peak(curves, context.interval, left_out)]
    except CannotError as error:
        left_out = error.reason
    if left_out:
        context.warn(say("warning.benchmark", "Benchmark {benchmark}: {note}", benchmark=name, note=left_out))
    for unit, draws in curves.items():
        pieces += [(table, {"cu": unit, **piece}) for table, piece in _profiles(unit, draws, settings)]
    return [(table, {"benchmark": name, **piece}) for table, piece in pieces]


def _by_rate(curves: Mapping[str, Curves], interval: Interval) -> Iterator[Piece]:
    for quantity, draws in {**equilibrium(curves, RATES)._asdict(), **fates(curves, RATES)}.items():
        median, lower, upper = np.quantile(draws, interval.quantiles, axis=1)
        yield {
            "quantity": quantity,
            "rate": RATES,
            "median": median,
            "lower": lower,
            "upper": upper,
            "mean": draws.mean(axis=1),
        }


def _at_peak(curves: Mapping[str, Curves], interval: Interval, left_out: Message | None) -> Iterator[Piece]:
    highest = peak(curves)
    note = left_out
    if not np.median(highest.catch) > 0:
        note = sentences(say("tradeoff.no_catch", "In most draws no rate gives any catch."), left_out)
        yield from ({"quantity": quantity, "note": note} for quantity in ("umsy", "smsy", "msy"))
        return
    yield {"quantity": "umsy", "estimate": highest.rate, "note": note}
    at_peak = {"smsy": highest.spawners, "msy": highest.catch}
    at_peak |= {name: shares[0] for name, shares in fates(curves, np.array([highest.rate])).items()}
    for quantity, draws in at_peak.items():
        estimate, lower, upper = np.quantile(draws, interval.quantiles)
        yield {"quantity": quantity, "estimate": estimate, "lower": lower, "upper": upper, "note": note}


def _profiles(unit: str, draws: Curves, settings: Tradeoff) -> Iterator[tuple[str, Piece]]:
    best, grid = optimum(draws), spawner_grid(draws, settings.spawner_step)

    def at(spawners: FloatArray, fraction: float) -> Piece:
        return {"spawners": spawners, "fraction": fraction, **profiles(draws, best, spawners, fraction)._asdict()}

    by_fraction = {fraction: at(grid, fraction) for fraction in sorted({*settings.fractions, settings.goal_fraction})}
    yield from (("profiles", piece) for piece in by_fraction.values())

    chances = by_fraction[settings.goal_fraction]["optimal_yield"]
    good = grid[chances >= settings.goal_probability]
    if good.size:
        yield "goals", {"goal": "candidate", "end": ["lower", "upper"], **at(good[[0, -1]], settings.goal_fraction)}
    else:
        note = say(
            "tradeoff.no_goal",
            "No number of spawners has that chance; the best is {chance:.0%}, at {spawners:fish}.",
            chance=chances.max(),
            spawners=grid[chances.argmax()],
        )
        yield "goals", {"goal": "candidate", "fraction": settings.goal_fraction, "note": note}
    if given := for_unit(settings.goals, unit):
        yield "goals", {"goal": "given", "end": ["lower", "upper"], **at(np.array(given), settings.goal_fraction)}
