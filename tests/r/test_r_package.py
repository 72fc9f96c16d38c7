"""The R package passes R CMD check, whose tests run the command."""

import os
import shutil
import subprocess
import sys
import sysconfig

import pytest
from support import ROOT

import coho_toolkit as coho

PACKAGE = ROOT / "r" / "cohotoolkit"

needs_r = pytest.mark.skipif(not shutil.which("R"), reason="R was not found")


def r(*arguments, folder, **variables):
    command = shutil.which("coho", path=sysconfig.get_path("scripts"))
    done = subprocess.run(
        ["R", *map(str, arguments)],
        cwd=folder,
        env={**os.environ, "COHO_COMMAND": command, **variables},
        capture_output=True,
        encoding="utf-8",
        errors="replace",
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_its_version_is_the_toolkits():
    assert f"\nVersion: {coho.__version__}\n" in (PACKAGE / "DESCRIPTION").read_text(encoding="utf-8")


@needs_r
def test_it_passes_r_cmd_check_and_needs_no_utf8_locale(tmp_path):
    profile = tmp_path / "profile"  # with an empty repository, so that the check asks no server for its index
    (tmp_path / "src" / "contrib").mkdir(parents=True)
    (tmp_path / "src" / "contrib" / "PACKAGES").touch()
    profile.write_text(f'options(repos = c(CRAN = "{tmp_path.as_uri()}"))\n', encoding="utf-8")
    r("CMD", "build", PACKAGE, folder=tmp_path)
    (archive,) = tmp_path.glob("*.tar.gz")
    locale = {} if sys.platform == "win32" else {"LC_ALL": "C.UTF-8"}
    log = r("CMD", "check", "--no-manual", archive, folder=tmp_path, R_PROFILE_USER=str(profile), **locale)
    assert "Status: OK" in log, log
    checked = tmp_path / "cohotoolkit.Rcheck"
    assert "\nThe command was run." in (checked / "tests" / "command.Rout").read_text(encoding="utf-8")
    in_c_locale = r("-s", "-f", PACKAGE / "tests" / "command.R", folder=tmp_path, R_LIBS=str(checked), LC_ALL="C")
    assert "The command was run." in in_c_locale
