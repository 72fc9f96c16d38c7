"""CmdStan installations that fail, each made of a makefile that "compiles" by copying a shell script."""

import os
import shutil

import pytest
from support import ricker, run, simulated_broods, write_smu

import coho_toolkit as coho
from coho_toolkit.catalogues.french import French
from coho_toolkit.engines import cmdstan
from coho_toolkit.engines.cmdstan import CmdStanEngine

pytestmark = pytest.mark.skipif(os.name == "nt" or not shutil.which("make"), reason="needs make and a POSIX shell")

STARTS = '[ "$1" = info ] && exit 0\n'
FAULTS = {
    "lacks a library": ("echo 'libtbb.so.2: cannot open shared object file' >&2; exit 127", "libtbb.so.2"),
    "is killed at once": ("kill -9 $$", "exit status -9"),
    "refuses its arguments": (STARTS + "echo 'sig_figs is mistyped or misplaced'; exit 1", "sig_figs is mistyped"),
    "crashes in a fit": (STARTS + "kill -9 $$", "stopped without a message"),
    "crashes in the sampler": (
        STARTS + 'case "$*" in *optimize*) echo "Line search failed";; *) echo "Illegal instruction";; esac; exit 1',
        "Illegal instruction",
    ),
    "writes nothing": ("exit 0", "output could not be read"),
}


@pytest.fixture
def install(tmp_path, monkeypatch):
    def installed(script, version="2.39.0"):
        folder = tmp_path / "cmdstan"
        (folder / "bin").mkdir(parents=True, exist_ok=True)
        for name, text in (("program", script), ("bin/stanc", "echo {}")):
            (folder / name).write_text(f"#!/bin/sh\n{text}\n", encoding="utf-8")
            (folder / name).chmod(0o755)
        makefile = f"CMDSTAN_VERSION := {version}\n%: %.stan\n\tcp program $@\n\techo built >> builds\n"
        (folder / "makefile").write_text(makefile, encoding="utf-8")
        monkeypatch.setenv("CMDSTAN", str(folder))
        monkeypatch.setenv("COHO_CACHE", str(tmp_path / "cache"))
        return folder

    return installed


@pytest.fixture
def smu(tmp_path):
    return write_smu(tmp_path / "smu", {"A": [5000, 6000]}, simulated_broods(["A"]), benchmarks=ricker())


def fallback_warning(smu):
    """The one warning about the engine, from a run whose numbers are those of the embedded engine."""
    results = coho.estimate_benchmarks(smu)
    assert results.record["engine"] == "embedded"
    assert results["benchmarks"].equals(coho.estimate_benchmarks(smu, engine="embedded")["benchmarks"])
    (warning,) = (each for each in results.record["warnings"] if each.startswith("The embedded engine was used."))
    return warning


def refusal(smu):
    out = smu.parent / "out"
    printed = run("benchmarks", smu, "--engine", "cmdstan", "--out", out, status=3).stderr
    assert not (out / "run.json").exists()
    return printed


@pytest.mark.parametrize("fault", FAULTS)
def test_a_cmdstan_that_cannot_run_is_replaced_under_auto_and_an_error_if_asked_for(install, smu, fault):
    script, cause = FAULTS[fault]
    install(script)
    warning = fallback_warning(smu)
    assert cause in warning
    assert "pas pu l\N{RIGHT SINGLE QUOTATION MARK}exécuter" in French().message(warning)
    assert cause in refusal(smu)


def test_a_cmdstan_too_old_for_cmdstanpy_2_is_named_before_anything_is_compiled(install, smu, monkeypatch):
    folder = install("exit 0", "2.36.0")
    monkeypatch.setattr(cmdstan, "version", lambda package: "2.0.0")
    warning = fallback_warning(smu)
    for printed in (warning, refusal(smu), run("doctor").stdout):
        assert "needs CmdStan 2.37 or later" in " ".join(printed.split())
    assert "contient CmdStan 2.36. Lancez" in French().message(warning)
    assert not (folder / "builds").exists()


@pytest.mark.parametrize(("cmdstanpy", "version"), [("1.3.0", "2.35.0"), ("2.0.0", "2.37.0")])
def test_a_cmdstan_that_suits_its_cmdstanpy_is_accepted(install, monkeypatch, cmdstanpy, version):
    folder = install("exit 0", version)
    monkeypatch.setattr(cmdstan, "version", lambda package: cmdstanpy)
    assert cmdstan.find_cmdstan() == folder


@pytest.mark.parametrize(
    "damage",
    [
        lambda file: file.write_bytes(b""),
        lambda file: file.write_bytes(file.read_bytes()[:-8]),
        lambda file: file.chmod(0o644),
    ],
    ids=["empty", "truncated", "not executable"],
)
def test_a_damaged_executable_is_compiled_again_and_a_sound_one_is_not(install, damage):
    folder = install(STARTS + "echo the rest")
    for _ in range(2):
        CmdStanEngine().model("stock_recruit")
    executable = CmdStanEngine().executable("stock_recruit")
    damage(executable)
    CmdStanEngine().model("stock_recruit")
    assert executable.read_bytes() == (folder / "program").read_bytes()
    assert (folder / "builds").read_text(encoding="utf-8").split() == ["built"] * 2


def test_without_a_cache_auto_falls_back_and_cmdstan_compiles_for_the_run(install, smu, tmp_path):
    install(STARTS)
    (tmp_path / "cache").write_text("a file in the folder's place", encoding="utf-8")
    assert "Set COHO_CACHE" in fallback_warning(smu)
    assert CmdStanEngine().model("stock_recruit").name == "stock_recruit"
