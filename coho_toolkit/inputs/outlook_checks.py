"""Checks that [outlook] fits the other settings and the data."""

from collections.abc import Collection, Iterator

from coho_toolkit.inputs.outlook import last_observed_year
from coho_toolkit.inputs.settings.base import BASE, for_unit, named_units
from coho_toolkit.inputs.settings.outlook import POINTS, Level, Measure, Outlook, as_fraction
from coho_toolkit.inputs.settings.projection import CorrelationMatrix
from coho_toolkit.inputs.smu import Smu
from coho_toolkit.text import did_you_mean, fold, listed


def outlook_mismatches(smu: Smu, units: Collection[str]) -> Iterator[str]:
    """Each fault as "key: cause. Cure.", led by its scenario. `units` are all those in the file."""
    in_base: list[str] = []
    for label, outlook in smu.outlooks.items():
        found = [f"outlook.{problem}" for problem in _problems(smu, outlook, units)]
        if label == BASE:
            in_base = found
            yield from found
        else:
            yield from (f'scenario "{label}", {problem}' for problem in found if problem not in in_base)


def _problems(smu: Smu, outlook: Outlook, units: Collection[str]) -> Iterator[str]:
    last, step = last_observed_year(smu.spawners), smu.spawners.step
    years = range(last + step, last + outlook.years + 1, step)
    yield from _benchmarks(smu, outlook)
    for key, name in named_units(outlook):
        if not key.endswith("correlation.cus"):
            yield from _unknown(key, [name], units)
    if not years:
        yield "years: no year of the pink line is left to simulate. Raise it."
        return
    for name, rule in outlook.rules.items():
        if rule.first_year is not None and rule.first_year > years[-1]:
            yield f"rules.{name}.from: the outlook ends in {years[-1]}, so the rule would never begin. Raise outlook.years."
    for name, measure in outlook.measures.items():
        yield from (f"measures.{name}.{problem}" for problem in _measure(measure, years, units))
    yield from _level("rebuilding.target", outlook.rebuilding.target, units)
    yield from _ages(smu, outlook)
    if isinstance(outlook.correlation, CorrelationMatrix):
        yield from _unknown("correlation.cus", outlook.correlation.cus, {*units, *smu.cus})


def _benchmarks(smu: Smu, outlook: Outlook) -> Iterator[str]:
    settings = smu.settings
    known = [*settings.benchmarks, *outlook.draws, *(settings.projection.draws if settings.projection else ())]
    if outlook.benchmark is None:
        yield "benchmark: there is none to simulate. Add [benchmarks.NAME] with a stock-recruit method, or outlook.draws."
    for key, name in (("benchmark", outlook.benchmark), ("scored_by", outlook.scored_by)):
        if name is not None and name not in known:
            yield f'{key}: there is no benchmark "{name}". {did_you_mean(name, known)}'
    for name in outlook.draws.keys() & settings.benchmarks.keys():
        yield f"draws.{name}: a benchmark has this name. Give the draws another."


def _unknown(key: str, names: Collection[str], units: Collection[str], others: Collection[str] = ()) -> Iterator[str]:
    for name in names:
        if fold(name) not in map(fold, units):
            yield f'{key}: "{name}" is not in the data. {did_you_mean(name, [*sorted(units), *others])}'


def _level(key: str, level: Level | None, units: Collection[str]) -> Iterator[str]:
    if isinstance(level, dict) and as_fraction(level) is None:
        if level.keys() & set(POINTS):
            yield f"{key}: give one reference point with its fraction, like {{ smsy = 0.8 }}, or numbers by CU."
        else:
            yield from _unknown(key, level, units, POINTS)


def _measure(measure: Measure, years: range, units: Collection[str]) -> Iterator[str]:
    yield from _unknown("cu", measure.named_units, units, ["each", "all"])
    yield from _level("above", measure.above, units)
    yield from _level("below", measure.below, units)
    first, last = measure.years or (years[0], years[-1])
    covered = [year for year in years if first <= year <= last]
    if not covered or last >= years[-1] + years.step:
        yield f"years: the outlook runs from {years[0]} to {years[-1]}. Give years within that, or raise outlook.years."
    elif len(covered) < 2 and measure.statistic in ("stability", "change"):
        yield f'years: the statistic "{measure.statistic}" needs at least two. Widen them.'


def _ages(smu: Smu, outlook: Outlook) -> Iterator[str]:
    if outlook.ages is None:
        return  # they come from the fit
    if outlook.survival.lags is not None and len(outlook.survival.lags) != len(outlook.ages):
        yield f"survival.lags: give one lag for each of the ages {listed(outlook.ages)}."
    for name in smu.spawners.names:
        shares = for_unit(outlook.age_shares, name)
        if isinstance(shares, list) and (len(shares) != len(outlook.ages) or abs(sum(shares) - 1) > 0.02):
            yield f"age_shares: give {name} one share for each of the ages {listed(outlook.ages)}, adding up to 1."
