"""Reads and checks [policies], its scenarios, and the draws that it points at."""

from collections.abc import Mapping
from dataclasses import dataclass

from coho_toolkit.analyses.meta.draws import RegionalDraws, draws_file, regional_draws
from coho_toolkit.errors import InputError, Problems
from coho_toolkit.inputs.scenarios import expand_scenarios
from coho_toolkit.inputs.settings.base import BASE
from coho_toolkit.inputs.settings.parsing import Document, validate, with_overrides
from coho_toolkit.inputs.settings.regional import Policies
from coho_toolkit.inputs.settings.smu import Settings
from coho_toolkit.inputs.smu import Source
from coho_toolkit.inputs.tables.table import Reading


@dataclass(frozen=True)
class PolicyScenario:
    settings: Policies
    draws: RegionalDraws
    generation: int


@dataclass(frozen=True)
class PolicySource(Source):
    scenarios: Mapping[str, PolicyScenario]


def read_policies(document: Document, source: str, reading: Reading) -> PolicySource:
    """Raises InputError with every fault found."""
    settings = validate(Settings, document, source)
    if settings.policies is None:
        raise InputError(f"{source}: it has no [policies]. For a model: coho init FOLDER --example metapopulation")
    scenarios = _read_scenarios(document, settings, source, reading)
    if file := settings.policies.recruitment.file:  # so that the copy of the inputs points at the copied draws
        document = with_overrides(document, {"policies.recruitment.file": draws_file(file, reading)})
    notices = tuple(dict.fromkeys(reading.notices))
    return PolicySource(settings, scenarios, source=source, document=document, files=reading.files, notices=notices)


def _read_scenarios(document: Document, settings: Settings, source: str, reading: Reading) -> dict[str, PolicyScenario]:
    assert settings.policies is not None
    problems, base = Problems(), settings.policies.recruitment
    with problems.gathering():
        others = expand_scenarios(document, settings, source, "policies")
    with problems.gathering():
        draws = regional_draws(base, reading)
    problems.raise_any()
    scenarios = {}
    for label, each in {BASE: settings, **others}.items():
        assert each.policies is not None
        own = draws if each.policies.recruitment == base else regional_draws(each.policies.recruitment, reading)
        scenarios[label] = PolicyScenario(each.policies, own, settings.generation)
        if (each.policies.extirpation_run_years or settings.generation) > each.policies.years:
            problems.add(f'{source}, scenario "{label}": too few years to see an extirpation. Raise policies.years.')
    problems.raise_any()
    return scenarios
