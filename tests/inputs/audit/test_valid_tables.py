"""Valid tables raise no question and no doubt, and are read as they are."""

import tempfile
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from support import ROOT, reference

import coho_toolkit as coho
from coho_toolkit.inputs.understood import warnings_among

NOTATIONS = {"none": [], "total": ["Age 4", "Age 5"], "european": ["1.2", "1.3"], "gilbert_rich": ["4_2", "5_2"]}


def doubts(notices):
    """The audit's warnings, without the choices that init always states."""
    return [each for each in warnings_among(notices) if not each.id.startswith("init.")]


def started(table):
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "table.csv"
        table.write_csv(file)
        _, notices = coho.init_smu(Path(folder) / "smu", from_files=[file])
        assert doubts(notices) == []
        if "Recruits" in table:
            assert doubts(coho.load_stock_recruit_file(file).notices) == []
        return coho.load_smu(Path(folder) / "smu")


def ricker_run(generator, years, capacity, log_alpha, sigma, rate):
    """Spawners and their recruits, for fish that return at age four."""
    spawners, recruits = list(capacity * generator.uniform(0.3, 1, 4)), []
    for year in range(years):
        growth = log_alpha * (1 - spawners[year] / capacity) + generator.normal(0, sigma)
        recruits.append(max(spawners[year] * np.exp(growth), 20))
        spawners.append(recruits[-1] * (1 - rate))
    return np.round(spawners[:years]), np.round(recruits)


@given(
    seed=st.integers(0, 2**32 - 1),
    cus=st.integers(1, 4),
    years=st.integers(8, 60),
    capacity=st.sampled_from([500, 20_000, 3_000_000]),
    log_alpha=st.floats(0.7, 2),
    sigma=st.floats(0.1, 0.8),
    rate=st.floats(0, 0.5),
    notation=st.sampled_from(list(NOTATIONS)),
)
def test_simulated_brood_tables(seed, cus, years, capacity, log_alpha, sigma, rate, notation):
    generator = np.random.default_rng(seed)
    runs = [ricker_run(generator, years, capacity, log_alpha, sigma, rate) for _ in range(cus)]
    spawners, recruits = np.concatenate(runs, axis=1)
    younger = np.round(recruits * generator.uniform(0.2, 0.8, recruits.size))
    table = pl.DataFrame(
        {
            "Stock": np.repeat(list("ABCD"[:cus]), years),
            "Brood Year": np.tile(np.arange(2015 - years, 2015), cus),
            "Spawners": spawners,
            **dict(zip(NOTATIONS[notation], [younger, recruits - younger], strict=False)),
            "Recruits": recruits,
        }
    )
    smu = started(table.sample(fraction=1, shuffle=True, seed=seed))
    assert_allclose([[each.spawners, each.recruits] for each in smu.broods.values()], runs)


@given(
    seed=st.integers(0, 2**32 - 1),
    cus=st.integers(1, 3),
    streams=st.integers(1, 12),
    years=st.integers(3, 50),
    size=st.floats(4, 11),
    spread=st.floats(0.05, 1),
)
def test_simulated_stream_counts(seed, cus, streams, years, size, spread):
    generator = np.random.default_rng(seed)
    shared = generator.normal(size, 0.5, (cus, 1, years))  # streams that rise and fall together are no totals
    counts = np.ceil(np.exp(shared + generator.normal(0, spread, (cus, streams, years))))
    cu, stream, year = np.indices(counts.shape).reshape(3, -1)
    names = {"CU": [f"CU {each}" for each in cu], "Stream": [f"Creek {each}" for each in stream]}
    smu = started(pl.DataFrame({**names, "Year": 1970 + year, "Escapement": counts.ravel()}))
    assert_allclose(smu.spawners.counts, counts.sum(axis=1).T)


def of_the_audit(notices):
    return [
        each
        for each in warnings_among(notices)
        if any(getattr(part, "id", "").startswith("audit.") for part in each.parts)
    ]


@pytest.mark.parametrize(
    "file", sorted((ROOT / "data").glob("*/*.toml")), ids=lambda file: f"{file.parent.name}/{file.stem}"
)
def test_the_examples(file):
    assert of_the_audit(coho.check_smu(file).notices) == []


@pytest.mark.parametrize("name", ["inside-chum", "interior-fraser-coho", "wcvi-chinook"])
def test_the_reference_smus(name):
    assert of_the_audit(coho.check_smu(reference(name)).notices) == []
