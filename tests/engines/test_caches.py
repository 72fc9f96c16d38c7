"""Caches of compiled code that are damaged, or cannot be written."""

import errno
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
from support import ROOT

from coho_toolkit import resources
from coho_toolkit.engines import r
from coho_toolkit.simulation import kernel_cache
from coho_toolkit.simulation.compiling import kernel

DAMAGE = {
    "empty": lambda content: b"",
    "truncated": lambda content: content[: len(content) // 2],
    "zeroed": lambda content: bytes(len(content)),
    "one bit": lambda content: content[:-9] + bytes([content[-9] ^ 1]) + content[-8:],
}


def plus_marker(value):
    return value + 0x1234567


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(kernel_cache, "FOLDER", tmp_path / "kernels")
    return tmp_path / "kernels"


def came_from_the_cache(value=1):
    """Whether the kernel, as a new process would get it, was loaded. Its answer must be right either way."""
    compiled = kernel(plus_marker)
    assert compiled(value) == value + 0x1234567
    return bool(compiled.stats.cache_hits)


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("files", ["*.nbi", "*.nbc", "*"])
def test_a_damaged_kernel_is_compiled_and_cached_again(folder, files, damage):
    assert [came_from_the_cache(), came_from_the_cache()] == [False, True]
    for file in folder.glob(files):
        file.write_bytes(DAMAGE[damage](file.read_bytes()))
    assert [came_from_the_cache(), came_from_the_cache()] == [False, True]


def test_damage_to_the_machine_code_alone_does_not_change_a_number(folder):
    came_from_the_cache()
    (file,) = folder.glob("*.nbc")
    marker, other = (number.to_bytes(4, "little") for number in (0x1234567, 0x1234568))
    file.write_bytes(file.read_bytes().replace(marker, other))
    came_from_the_cache()


def test_a_new_index_does_not_load_the_code_of_another_signature(folder, monkeypatch):
    came_from_the_cache(1)
    next(folder.glob("*.nbi")).write_bytes(b"")
    with monkeypatch.context() as patch:
        patch.setattr(kernel_cache._SealedFiles, "_save_data", lambda *arguments: None)  # killed before this step
        came_from_the_cache(0.5)
    assert not came_from_the_cache(0.5)


def test_a_kernel_that_cannot_be_saved_still_runs(folder, monkeypatch):
    def full(*arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "replace", full)
    assert [came_from_the_cache(), came_from_the_cache()] == [False, False]


def test_no_probe_of_the_cache_uses_tempfile(folder, tmp_path, monkeypatch):
    monkeypatch.setenv("COHO_CACHE", str(tmp_path))
    monkeypatch.setattr(tempfile, "_get_candidate_names", lambda: pytest.fail("tempfile was used"))
    monkeypatch.setattr(tempfile, "TemporaryFile", lambda **options: pytest.fail("tempfile was used"))
    assert list(resources.cache_folder("any", []).iterdir()) == []
    assert [came_from_the_cache(), came_from_the_cache()] == [False, True]


def test_a_cache_that_refuses_writing_is_asked_once(tmp_path, monkeypatch):
    asked = []

    def refuse(path, *arguments):
        asked.append(path)
        raise PermissionError(errno.EACCES, "Access is denied")

    monkeypatch.setenv("COHO_CACHE", str(tmp_path))
    monkeypatch.setattr(os, "mkdir", refuse)
    assert resources.cache_folder("any", []) is None
    assert len(asked) == 1


def test_a_new_process_survives_an_emptied_cache(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "from coho_toolkit.simulation.compiling import kernel\n@kernel\ndef twice(x): return 2 * x\nprint(twice(21))",
        encoding="utf-8",
    )
    environment = {**os.environ, "COHO_CACHE": str(tmp_path / "cache"), "PYTHONPATH": str(ROOT)}
    for _ in range(2):
        assert subprocess.check_output([sys.executable, script], env=environment).strip() == b"42"
        (index,) = (tmp_path / "cache").rglob("*.nbi")
        index.write_bytes(b"")


@pytest.fixture
def tmb(tmp_path, monkeypatch):
    """A function that gets a template's library, from an R that compiles by copying; and the list of its builds."""
    template, builds = tmp_path / "model.cpp", []
    template.write_text("// the template's text", encoding="utf-8")

    def copy(command, folder):
        builds.append(folder)
        shutil.copyfile(template, Path(folder, "model.dll" if os.name == "nt" else "model.so"))
        return subprocess.CompletedProcess(command, 0, "", "")

    monkeypatch.setattr(r, "_run", copy)
    monkeypatch.setenv("COHO_CACHE", str(tmp_path / "cache"))
    return lambda: r.R("Rscript", {"R": "4.2.2", "TMB": "1.9.2"}).compile(template, "model", "-O0"), builds


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_tmb_library_is_compiled_again_and_a_sound_one_is_not(tmb, damage):
    library, builds = tmb
    library().write_bytes(DAMAGE[damage](library().read_bytes()))
    assert library().read_text(encoding="utf-8") == "// the template's text"
    assert len(builds) == 2


def test_tmb_compiles_for_the_run_where_the_cache_cannot_be_written(tmb, tmp_path):
    library, builds = tmb
    (tmp_path / "cache").write_text("a file in the folder's place", encoding="utf-8")
    assert library().read_text(encoding="utf-8") == "// the template's text"
    assert library().exists()
    assert len(builds) == 1
