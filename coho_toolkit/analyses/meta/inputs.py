"""Reads and checks everything that [meta] points at."""

from collections.abc import Mapping
from dataclasses import dataclass

from coho_toolkit.analyses.meta.escapement import History, read_history
from coho_toolkit.analyses.meta.indicators import RegionalIndex, read_indices
from coho_toolkit.analyses.meta.streams import SmoltData, read_habitat, read_streams
from coho_toolkit.errors import InputError, Problems
from coho_toolkit.inputs.settings.parsing import Document, validate
from coho_toolkit.inputs.settings.regional import Meta
from coho_toolkit.inputs.settings.smu import Settings
from coho_toolkit.inputs.smu import Source
from coho_toolkit.inputs.tables.table import Reading


@dataclass(frozen=True)
class MetaInputs:
    settings: Meta
    data: SmoltData
    habitat: Mapping[str, float]  # km by region
    indices: Mapping[str, RegionalIndex]
    histories: Mapping[str, History]


@dataclass(frozen=True)
class MetaSource(Source):
    meta: MetaInputs


def read_meta(document: Document, source: str, reading: Reading) -> MetaSource:
    """The files of [policies] are not read, as they may be results that [meta] has yet to give."""
    settings = validate(Settings, document, source)
    if settings.meta is None:
        raise InputError(f"{source}: it has no [meta]. For a model: coho init FOLDER --example spawner-smolt")
    meta = _read_files(settings.meta, settings, source, reading)
    notices = tuple(dict.fromkeys(reading.notices))
    return MetaSource(settings, meta, source=source, document=document, files=reading.files, notices=notices)


def _read_files(meta: Meta, settings: Settings, source: str, reading: Reading) -> MetaInputs:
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
