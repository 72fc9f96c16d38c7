import os
import shutil
import subprocess
import sys
import zipfile

import pytest
from pytest import approx
from support import EXAMPLE, PAPER_ORDER, ROOT, by_cu, estimates, one, read, ricker, run, simulated_broods, write_smu

pytestmark = pytest.mark.usefixtures("blank_images")

COLUMNS = {
    "benchmarks": "benchmark,cu,subpopulation,quantity,estimator,estimate,lower,upper,note",
    "cu_status": "benchmark,method,cu,subpopulation,year,spawners,generational_mean,status,note",
    "smu_status": "benchmark,method,probability,year,status,note",
    "lrp": "benchmark,method,probability,estimate,lower,upper,note",
    "diagnostics": "benchmark,method,name,value,passed,note",
}


def test_the_example_gives_its_known_values(example):
    names = [name.replace("_", " ") for name in PAPER_ORDER]
    found = by_cu(example["benchmarks"], names, benchmark="ricker", quantity="sgen", estimator="mle")
    assert found == approx([970, 385, 1569, 2213, 2098], abs=0.5)
    assert one(example["lrp"], benchmark="ricker", method="logistic", probability=0.5)["estimate"] == approx(
        13_506, abs=0.5
    )


def test_from_init_to_a_report_with_the_same_bytes_for_any_jobs(tmp_path, example, fresh_draws):
    from coho_toolkit.results.csv_files import to_csv

    run("init", tmp_path / "smu", "--example", "interior-fraser-coho")
    assert "no problems" in run("check", tmp_path / "smu").stdout
    result = run(
        "assess", tmp_path / "smu", "--out", tmp_path / "out", "--jobs", 1, "--engine", "embedded", "--details"
    )
    assert result.stdout.startswith("Interior Fraser coho in 2016: below its limit reference point")
    assert "1998 is an outlier" in result.stdout
    assert "1998 is an outlier" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    for name, table in example.tables.items():
        assert (tmp_path / "out" / f"{name}.csv").read_bytes() == to_csv(table)
        assert ",".join(table.columns).startswith(COLUMNS.get(name, ""))


def test_the_template_runs_once_its_files_exist_and_init_replaces_nothing(tmp_path):
    run("init", tmp_path)
    assert "no such file" in run("check", tmp_path, status=2).stderr
    for name in ("spawners.csv", "recruits.csv"):
        shutil.copy(EXAMPLE / name, tmp_path)
    assert run("status", tmp_path, "--out", tmp_path / "out", "--quiet").stdout == ""
    assert "nothing was changed" in run("init", tmp_path, status=2).stderr


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_spaces_and_accents_change_no_number(tmp_path, encoding):
    found = []
    for folder, cu in ((tmp_path / "plain", "Plain"), (tmp_path / "Données saumon 2024", "Rivière à l'Ours")):
        file = write_smu(folder, None, simulated_broods([cu]), benchmarks=ricker()) / "recruits.csv"
        file.write_bytes(file.read_text(encoding="utf-8").encode(encoding))
        run("benchmarks", folder, "--out", folder / "résultats")
        found.append(estimates(read(folder / "résultats" / "benchmarks.csv"), cu=cu))
    assert found[0] == found[1] != []


def test_help_loads_no_heavy_library():
    code = "import sys, coho_toolkit.cli; print(*{'numpy', 'polars', 'pydantic', 'matplotlib'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.strip() == ""


def test_the_wheel_runs_with_no_compiler_and_notices_an_edited_module(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path],
        cwd=ROOT,
        check=True,
        capture_output=True,
    )
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    bare = {
        "PATH": "",
        "PYTHONPATH": str(tmp_path / "site"),
        "LC_ALL": "C",
        "PYTHONUTF8": "0",
        "PYTHONCOERCECLOCALE": "0",
    }

    def python(*arguments, cache="cache"):
        environment = {**os.environ, **bare, "COHO_CACHE": str(tmp_path / cache), "PYTHONDONTWRITEBYTECODE": "1"}
        done = subprocess.run(
            [sys.executable, *arguments], cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    python("-m", "coho_toolkit", "init", "smu", "--example", "interior-fraser-coho")
    assert "Fraser Canyon is red" in python("-m", "coho_toolkit", "assess", "smu", "--set", "projection.trials=1000")
    probe = "from coho_toolkit.simulation.streams import variates; print(variates(1, 0, 1, 0, 0, 1, False).sum())"
    before = python("-c", probe)
    (tmp_path / "unwritable").touch()
    assert python("-c", probe, cache="unwritable") == before
    called = tmp_path / "site" / "coho_toolkit" / "simulation" / "elementary.py"
    called.write_text(called.read_text(encoding="utf-8").replace("2.0**-32", "2.0**-33"), encoding="utf-8")
    assert float(python("-c", probe)) == float(before) / 2
