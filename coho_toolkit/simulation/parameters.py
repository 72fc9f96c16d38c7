"""The stock-recruit parameters of a simulation."""

from dataclasses import replace

import numpy as np

from coho_toolkit.arrays import BoolArray, FloatArray
from coho_toolkit.errors import CannotError
from coho_toolkit.inputs.settings.projection import Dynamics
from coho_toolkit.messages import say
from coho_toolkit.recruitment.curves import Curves, Form, side_by_side
from coho_toolkit.simulation.choices import Choices


def chosen_curves(choices: Choices[Dynamics]) -> tuple[Curves, list[Form]]:
    """The curves as (draw, unit), and each unit's own form."""
    by_unit = {
        name: each.point if choices.settings.parameters == "point" else each.draws
        for name, each in choices.population.recruitment.items()
    }
    curves = [each for name in choices.names if (each := by_unit.get(name)) is not None]
    if lacking := [name for name in choices.names if by_unit.get(name) is None]:
        raise CannotError(
            say("projection.no_draws", "There are no stock-recruit parameters to project for {units}.", units=lacking)
        )
    return side_by_side(curves), [each.form for each in curves]


def replacement_points(curves: Curves, forms: list[Form]) -> FloatArray:
    """Srep as (draw, unit), each by its own form; zero where a draw does not replace itself."""
    by_unit = [replace(curves[:, unit], form=form).equilibrium(0.0) for unit, form in enumerate(forms)]
    return np.nan_to_num(np.stack(by_unit, axis=1), posinf=0.0)


def bias_corrections(choices: Choices[Dynamics], forms: list[Form]) -> BoolArray:
    """Which units' log recruits lose half the variance: only those whose fit did."""
    corrected = np.array([choices.settings.bias_correction and form.bias_corrected for form in forms])
    if corrected.all() or not corrected.any():
        choices.resolved["bias_correction"] = bool(corrected[0])
    else:
        choices.record("bias_correction", corrected)
    return corrected
