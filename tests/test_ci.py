"""What CI does in a clone with ../shared beside it, and in one without."""

import os
import shutil
import subprocess
import sys

import pytest
from support import ROOT

SKIPS = """
import pytest

def test_needs_shared():
    pytest.skip("the data in ../shared are absent")

def test_needs_r():
    pytest.skip("R was not found")
"""


def write(file, text):
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text(text, encoding="utf-8")
    file.chmod(0o755)


@pytest.mark.parametrize(("shared", "outcome"), [(True, "2 failed, 1 error"), (False, "1 failed, 1 skipped, 1 error")])
def test_only_a_test_that_needs_an_absent_shared_folder_may_skip(tmp_path, shared, outcome):
    tests = tmp_path / "clone" / "tests"
    write(tests / "test_skips.py", SKIPS)
    write(tests / "test_module.py", "import pytest\npytest.importorskip('a_package_that_is_absent')")
    for name in ("conftest.py", "support.py"):
        shutil.copy(ROOT / "tests" / name, tests)
    if shared:
        (tmp_path / "shared").mkdir()
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-q", "--continue-on-collection-errors"],
        cwd=tests,
        env={**os.environ, "CI": "true", "PYTHONPATH": str(ROOT)},
        capture_output=True,
    )
    assert done.stdout.splitlines()[-1].decode().startswith(outcome)


@pytest.mark.skipif(os.name == "nt", reason=".ci/run is for Debian or Ubuntu")
@pytest.mark.parametrize(
    ("installer", "steps", "status"),
    [(None, ["lint", "test"], 0), ("true", ["lint cmdstan", "test cmdstan"], 0), ("false", ["lint cmdstan"], 1)],
    ids=["no shared", "shared", "a stand-in that fails"],
)
def test_ci_uses_the_stand_in_only_where_the_shared_folder_is(tmp_path, installer, steps, status):
    script, log = tmp_path / "clone" / ".ci" / "run", tmp_path / "clone" / "made"
    write(script, (ROOT / ".ci" / "run").read_text(encoding="utf-8"))
    write(tmp_path / "bin" / "dpkg", "#!/bin/sh\n")
    write(tmp_path / "bin" / "make", "#!/bin/sh\necho $1 ${CMDSTAN##*/} >> made")
    if installer:
        write(tmp_path / "shared" / "tools" / "cmdstan-stand-in" / "install", f"#!/bin/sh\n{installer}")
    done = subprocess.run([script], env={"PATH": f"{tmp_path / 'bin'}{os.pathsep}{os.environ['PATH']}"})
    assert (log.read_text(encoding="utf-8").splitlines(), done.returncode) == (steps, status)
