"""Which units an outlook can simulate, with equally many draws of each."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from coho_toolkit.arrays import FloatArray
from coho_toolkit.errors import CannotError
from coho_toolkit.inputs.settings.base import for_unit
from coho_toolkit.inputs.settings.outlook import Outlook
from coho_toolkit.messages import Message, joined, say, sentences
from coho_toolkit.recruitment.population import Population, Recruitment

_CURE = say(
    "outlook.curve_cure", "Set outlook.benchmark to a stock_recruit or state_space one, or a habitat one with sigma."
)


def simulated_part(population: Population, settings: Outlook) -> tuple[Population, Message | None]:
    """The units that have a curve and spawners to start from, and a note that names the others."""
    with_curve = [name for name in population.names if _has_curve(population.recruitment.get(name), settings)]
    names = [name for name in with_curve if _has_spawners(population, name, settings)]
    no_curve = [name for name in population.names if name not in with_curve]
    no_spawners = [name for name in with_curve if name not in names]
    if not with_curve:
        raise CannotError(joined(say("outlook.no_curves", "No CU has a stock-recruit curve to simulate."), _CURE))
    note = sentences(
        say("outlook.no_curve", "It leaves out {units}, with no curve.", units=no_curve) if no_curve else None,
        _without_spawners(no_spawners) if no_spawners else None,
    )
    if not names:
        raise CannotError(_without_spawners(no_spawners))
    part = _narrowed(population, names)
    part.require_one_calendar()
    if not settings.bias_correction:
        part = replace(part, recruitment={name: _uncorrected(each) for name, each in part.recruitment.items()})
    return (_at_point(part) if settings.parameters == "point" else part), note


def _without_spawners(names: list[str]) -> Message:
    return say(
        "outlook.no_spawners",
        "It leaves out {units}, with no spawners to start from. Give outlook.initial_spawners.",
        units=names,
    )


def _has_curve(recruitment: Recruitment | None, settings: Outlook) -> bool:
    return recruitment is not None and (recruitment.draws is not None or settings.parameters == "point")


def _has_spawners(population: Population, name: str, settings: Outlook) -> bool:
    return bool(np.isfinite(population.spawners_of(name)).any() or for_unit(settings.initial_spawners, name))


def _narrowed(population: Population, names: list[str]) -> Population:
    series = population.spawners
    columns = [series.column(name) for name in names]
    by_cell = {key: values[:, columns] for key, values in vars(series).items() if getattr(values, "ndim", 0) == 2}
    return replace(
        population,
        spawners=replace(series, units=tuple(series.units[column] for column in columns), **by_cell),
        broods={name: population.broods[name] for name in names if name in population.broods},
        recruitment={name: population.recruitment[name] for name in names},
        abundance={name: population.abundance[name] for name in names if name in population.abundance},
    )


def _uncorrected(recruitment: Recruitment) -> Recruitment:
    """The same curves, taken as those of the median recruits."""
    form, draws = recruitment.point.form._replace(bias_corrected=False), recruitment.draws
    return replace(recruitment, point=replace(recruitment.point, form=form), draws=draws and replace(draws, form=form))


def _at_point(population: Population) -> Population:
    """One draw: the point estimate of each curve, with the medians of all else that was drawn."""
    abundance = {name: replace(each, spawners=middle(each.spawners)) for name, each in population.abundance.items()}
    recruitment = {name: _one_draw(each) for name, each in population.recruitment.items()}
    return replace(population, recruitment=recruitment, abundance=abundance)


def _one_draw(recruitment: Recruitment) -> Recruitment:
    fitted, maturity = recruitment.fitted, recruitment.maturity
    if fitted is not None:
        fitted = replace(
            fitted,
            spawners=middle(fitted.spawners),
            recruits=middle(fitted.recruits),
            productivity=None if fitted.productivity is None else middle(fitted.productivity),
            age_shares=None if fitted.age_shares is None else fitted.age_shares.mean(axis=0, keepdims=True),
        )
    if maturity is not None:
        shares = maturity.shares.mean(axis=0, keepdims=True)
        maturity = replace(maturity, shares=shares, concentration=middle(maturity.concentration))
    return replace(recruitment, draws=recruitment.point[None], fitted=fitted, maturity=maturity)


def middle(draws: FloatArray) -> FloatArray:
    """The median as a sample of one draw."""
    return np.asarray(np.median(draws, axis=0, keepdims=True))


def stacked(by_unit: Mapping[str, FloatArray], count: int) -> FloatArray:
    """Each unit's (draw, ...) as (draw, unit, ...). Shorter samples repeat, as in `side_by_side`."""
    return np.stack([values[np.arange(count) % len(values)] for values in by_unit.values()], axis=1)
