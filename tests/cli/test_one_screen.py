"""The answer in the terminal, and the index page of several SMUs."""

import pytest
from support import fixed, run, write_smu

from coho_toolkit.cli.display import summarise

pytestmark = pytest.mark.usefixtures("blank_images")


def gappy(folder, cus):
    """CU 0 is red, and every third lacks its last count."""
    counts = {
        f"A conservation unit named {n:02d}": [900, 900, None if n % 3 == 2 else 90 + 500 * n] for n in range(cus)
    }
    return write_smu(folder, counts, benchmarks=fixed(100, 4000), answer={"upper_stock_reference": 20, "target": 30})


@pytest.mark.parametrize("cus", [1, 5, 16, 40])
def test_the_answer_fits_one_screen(tmp_path, monkeypatch, cus):
    monkeypatch.chdir(tmp_path)
    lines = run("assess", gappy(tmp_path / "smu", cus)).stdout.splitlines()
    assert len(lines) <= 30 and max(map(len, lines)) <= 100
    assert lines[0].startswith("Test in 2002: below")
    rows = [line for line in lines if line.startswith("A conservation unit")]
    assert "named 00" in rows[0] and " red " in rows[0]
    assert len(rows) == cus if cus <= 16 else f"and {cus - len(rows)} more CUs" in "".join(lines)
    assert ("No count in 2002." in "".join(rows)) == (cus > 1)


def test_the_example_has_one_status_until_details_are_asked_for(example, capsys):
    summarise(example)
    short = capsys.readouterr().out
    assert len(short.splitlines()) <= 28 and max(map(len, short.splitlines())) <= 100
    assert "Logistic" not in short and "LRP: a rule, by which the SMU is below it if any CU is red." in short
    summarise(example, details=True)
    assert "Logistic (Bayesian), p = 0.9" in capsys.readouterr().out


@pytest.mark.parametrize("command", ["assess", "status"])
def test_details_add_the_table_of_methods_and_no_second_warning(tmp_path, command):
    arguments = (command, gappy(tmp_path / "smu", 3), "--out", tmp_path / "out")
    assert "by each method" not in run(*arguments).stdout
    result = run(*arguments, "--details")
    assert "Status in 2002 by each method" in result.stdout
    assert result.output.count("counts are missing") == 1


def two_smus(folder, last):
    write_smu(folder / "north #1", {"A": [500, *last]}, name="<i>North</i>", benchmarks=fixed(100))
    write_smu(folder / "south", {"B": [500, 600]}, name="South", benchmarks=fixed(100))
    return folder / "north #1", folder / "south"


def rows_of(index):
    return index.read_text(encoding="utf-8").partition("<tbody>")[2].split("</tr>")[:-1]


def test_several_smus_get_an_index_with_the_change_since_the_last_results(tmp_path):
    out = tmp_path / "out"
    run("assess", *two_smus(tmp_path, [600]), "--out", out)
    assert ["No earlier results." in row for row in rows_of(out / "index.html")] == [True, True]
    run("assess", *two_smus(tmp_path, [600, 50]), "--out", out)
    north, south = rows_of(out / "index.html")
    assert "&lt;i&gt;North" in north and "badge below" in north and "Changed: it was above in 2001." in north
    assert "badge above" in south and "No change" in south and 'href="./south/report.html"' in south


def test_the_annual_update_indexes_every_smu_and_keeps_a_users_own_page(tmp_path, monkeypatch):
    monkeypatch.setattr("coho_toolkit.api.updating.against_reference", lambda *_: [])
    two_smus(tmp_path, [600])
    (tmp_path / "index.html").write_text("mine", encoding="utf-8")
    run("update", "--all", tmp_path)
    two_smus(tmp_path, [600, 50])
    (tmp_path / "south" / "spawners.csv").unlink()
    run("update", "--all", tmp_path, status=2)
    north, south = rows_of(tmp_path / "index-2.html")
    assert "Changed: it was above in 2001." in north and 'href="./north%20%231/results/2002/report.html"' in north
    assert "could not be assessed" in south
    assert (tmp_path / "index.html").read_text(encoding="utf-8") == "mine"
