"""Posterior draws are kept, and give the same bytes as a new fit."""

import os

import numpy as np
import pytest
import typer.main
from support import ricker, run, simulated_broods, write_smu

import coho_toolkit as coho
from coho_toolkit.cli import app
from coho_toolkit.engines import array_cache, remembering
from coho_toolkit.engines.array_cache import key_of, recall
from coho_toolkit.engines.embedded import EmbeddedEngine

FEW = {"chains": 2, "warmup": 100, "draws": 100}


@pytest.fixture
def fits(tmp_path, monkeypatch):
    """An empty cache, and a list that grows with each real sampling."""
    monkeypatch.setenv("COHO_CACHE", str(tmp_path / "cache"))
    monkeypatch.delenv("COHO_CACHE_MB")
    made, sample = [], EmbeddedEngine.sample
    monkeypatch.setattr(EmbeddedEngine, "sample", lambda *arguments: made.append(1) or sample(*arguments))
    return made


@pytest.fixture
def smu(tmp_path):
    return write_smu(tmp_path / "smu", recruits=simulated_broods(), benchmarks=ricker(sampling=FEW))


def csv_of(smu, overrides=None, **options):
    results = coho.estimate_benchmarks(coho.load_smu(smu, overrides), engine="embedded", **options)
    return {name: table.write_csv() for name, table in results.tables.items()}, results.warnings


def test_a_second_run_samples_nothing_and_gives_the_same_bytes(fits, smu):
    fresh = csv_of(smu, cache=False)
    assert not array_cache.folder().exists()
    assert [csv_of(smu), csv_of(smu, jobs=1)] == [fresh, fresh]
    csv_of(smu, {"name": "Renamed", "interval": 0.8})
    assert len(fits) == 2


def test_whatever_decides_the_draws_is_in_their_key(fits, smu, monkeypatch):
    changes = [
        lambda: csv_of(smu),
        lambda: csv_of(smu, seed=2),
        lambda: csv_of(smu, {"benchmarks.ricker.sampling.adapt_delta": 0.85}),
        lambda: csv_of(smu, {"benchmarks.ricker.priors.log_alpha": {"mean": 1, "sd": 0.1}}),
        lambda: csv_of(write_smu(smu, recruits=simulated_broods(seed=2), benchmarks=ricker(sampling=FEW))),
        lambda: monkeypatch.setattr(remembering, "source", lambda program: "edited") or csv_of(smu),
        lambda: monkeypatch.setattr(EmbeddedEngine, "versions", lambda self: {"stanli": "9"}) or csv_of(smu),
        lambda: monkeypatch.setattr(remembering, "installed", lambda: "upgraded") or csv_of(smu),
    ]
    for count, change in enumerate(changes, start=1):
        change()
        assert len(fits) == count


def test_no_cache_neither_reads_nor_writes(fits, smu, tmp_path):
    command = "benchmarks", smu, "--engine", "embedded", "--out", tmp_path / "out"
    run(*command, "--no-cache")
    assert not array_cache.folder().exists()
    run(*command)
    run(*command, "--no-cache")
    assert len(fits) == 3


def commands(group):
    for command in group.commands.values():
        yield from commands(command) if hasattr(command, "commands") else [command]


def test_every_command_that_fits_takes_no_cache():
    options = {each.name: [p.opts[0] for p in each.params] for each in commands(typer.main.get_command(app))}
    assert [name for name, own in options.items() if ("--engine" in own) != ("--no-cache" in own)] == []


def test_a_cache_that_cannot_be_written_changes_nothing(fits, smu, tmp_path):
    (tmp_path / "cache").write_text("a file in the folder's place", encoding="utf-8")
    assert csv_of(smu) == csv_of(smu, cache=False)


def is_kept(key, size=10):
    computed = []
    arrays = recall(key, lambda: computed.append(1) or {"x": np.arange(size, dtype=float)})
    assert arrays["x"].tolist() == list(range(size))
    return not computed


@pytest.mark.parametrize("damage", ["empty", "truncated", "one bit", "another entry"])
def test_a_damaged_entry_is_computed_and_kept_again(fits, damage):
    is_kept("a"), is_kept("b", size=5)
    file, other = sorted(array_cache.folder().iterdir())
    content = file.read_bytes()
    damaged = {
        "empty": b"",
        "truncated": content[:-20],
        "one bit": content[:250] + bytes([content[250] ^ 1]) + content[251:],
        "another entry": other.read_bytes(),
    }
    file.write_bytes(damaged[damage])
    assert [is_kept("a"), is_kept("a")] == [False, True]


def test_the_entries_unused_for_longest_make_room(fits, monkeypatch):
    monkeypatch.setenv("COHO_CACHE_MB", "0.25")
    for age, key in enumerate("abc"):
        is_kept(key, size=10_000)  # 0.08 MB
        os.utime(array_cache.folder() / f"{key}.arrays", (age, age))
    assert is_kept("a", size=10_000)
    is_kept("d", size=10_000), is_kept("too large", size=40_000)
    assert sorted(file.stem for file in array_cache.folder().iterdir()) == ["a", "c", "d"]


def test_keys_tell_apart_shapes_types_names_and_last_bits():
    six = np.arange(6.0)
    parts = [six, six.reshape(2, 3), six.reshape(3, 2), six.astype(int), np.nextafter(six, 9), {"a": six}, {"b": six}]
    parts += [1, [1], "1", {}, np.empty((0, 2)), np.empty((0, 3))]
    assert len({key_of(part) for part in parts}) == len(parts)
    assert key_of(np.asfortranarray(six.reshape(2, 3))) == key_of(six.reshape(2, 3))
