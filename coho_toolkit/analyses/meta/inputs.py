"""Reads and checks everything that [meta] and [policies] point at."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from coho_toolkit.analyses.meta.draws import RegionalDraws, draws_file, regional_draws
from coho_toolkit.analyses.meta.escapement import History, read_history
from coho_toolkit.analyses.meta.indicators import RegionalIndex, read_indices
from coho_toolkit.analyses.meta.streams import SmoltData, read_habitat, read_streams
from coho_toolkit.errors import InputError, Problems
from coho_toolkit.inputs.scenarios import BASE, expand_scenarios
from coho_toolkit.inputs.settings.parsing import Document, validate, with_overrides
from coho_toolkit.inputs.settings.regional import Meta, Policies
from coho_toolkit.inputs.settings.smu import Settings
from coho_toolkit.inputs.smu import Source
from coho_toolkit.inputs.tables.table import Reading

_EXAMPLES = {"meta": "spawner-smolt", "policies": "metapopulation"}


@dataclass(frozen=True)
class MetaInputs:
    settings: Meta
    data: SmoltData
    habitat: Mapping[str, float]  # km by region
    indices: Mapping[str, RegionalIndex]
    histories: Mapping[str, History]


@dataclass(frozen=True)
class PolicyScenario:
    settings: Policies
    draws: RegionalDraws
    generation: int


@dataclass(frozen=True)
class Regional(Source):
    meta: MetaInputs | None
    scenarios: Mapping[str, PolicyScenario]


def check_regional(document: Document, source_name: str, reading: Reading) -> Source:
    """Whichever of [meta] and [policies] the document has. Raises InputError with every fault found."""
    return read_regional(document, source_name, reading, [key for key in _EXAMPLES if key in document])


def read_regional(document: Document, source: str, reading: Reading, wanted: Collection[str]) -> Regional:
    """Only the `wanted` tables' files are read, as [policies] may point at results that [meta] has yet to give."""
    settings = validate(Settings, document, source)
    for key in wanted:
        if getattr(settings, key) is None:
            raise InputError(f"{source}: it has no [{key}]. For a model: coho init FOLDER --example {_EXAMPLES[key]}")
    problems, meta, scenarios = Problems(), None, {}
    if settings.meta and "meta" in wanted:
        with problems.gathering():
            meta = _read_meta(settings.meta, settings, source, reading)
    if settings.policies and "policies" in wanted:
        with problems.gathering():
            scenarios = _read_scenarios(document, settings, source, reading)
            if file := settings.policies.recruitment.file:  # so that the copy of the inputs points at the copied draws
                document = with_overrides(document, {"policies.recruitment.file": draws_file(file, reading)})
    problems.raise_any()
    notices = tuple(dict.fromkeys(reading.notices))
    return Regional(settings, meta, scenarios, source=source, document=document, files=reading.files, notices=notices)


def _read_meta(meta: Meta, settings: Settings, source: str, reading: Reading) -> MetaInputs:
    problems, habitat, histories = Problems(), {}, {}
    with problems.gathering():
        data = read_streams(meta, settings, reading)
    if meta.habitat:
        with problems.gathering():
            habitat = read_habitat(meta.habitat, reading)
    with problems.gathering():
        indices = read_indices(meta, source, reading)
        for name, hindcast in meta.hindcasts.items():
            with problems.gathering():
                place = f"{source}, meta.hindcasts.{name}"
                histories[name] = read_history(hindcast, indices, settings.generation, place, reading)
    problems.raise_any()
    return MetaInputs(meta, data, habitat, indices, histories)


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
