import polars as pl
import xlsxwriter
from pytest import approx
from support import EXAMPLE, estimates, read, run

import coho_toolkit as coho


def test_one_workbook_with_both_tables_gives_the_examples_answer(tmp_path, example):
    with xlsxwriter.Workbook(tmp_path / "Mes données.xlsx") as book:
        book.add_worksheet("Read me").write(0, 0, "Coho")
        read(EXAMPLE / "spawners.csv").pivot("year", index="cu").rename({"cu": "Stock"}).write_excel(
            book, "Counts", position="B3"
        )
        read(EXAMPLE / "recruits.csv").rename({"brood_year": "Brood Year", "spawners": "Spn"}).write_excel(
            book, "Broods"
        )
    assert (
        "generation = 3 is the mean age"
        in run("init", tmp_path / "smu", "--from", tmp_path / "Mes données.xlsx").stderr
    )
    found = coho.logistic_lrps(tmp_path / "smu")["lrp"]
    assert estimates(found, method="logistic") == approx(
        estimates(example["lrp"], benchmark="ricker", method="logistic")
    )


def test_several_files_in_any_order_and_in_the_folder_itself(tmp_path):
    for name in ("recruits.csv", "spawners.csv"):
        (tmp_path / name).write_bytes((EXAMPLE / name).read_bytes())
    run("init", tmp_path, "--from", tmp_path / "recruits.csv", tmp_path / "spawners.csv", "--generation", 4)
    settings = coho.load_smu(tmp_path).settings
    assert (settings.spawners.file, settings.recruits.file, settings.generation) == ("spawners.csv", "recruits.csv", 4)


def test_two_likely_columns_are_a_question_and_nothing_is_written(tmp_path):
    read(EXAMPLE / "spawners.csv").with_columns(Escapement=pl.col("spawners")).write_csv(tmp_path / "a.csv")
    command = ["init", tmp_path / "smu", "--from", tmp_path / "a.csv"]
    assert "could each be the spawners" in run(*command, status=2).stderr
    assert not (tmp_path / "smu").exists()
    assert "percentiles" in run(*command, "--column", "spawners=Escapement").stderr
    run("check", tmp_path / "smu")
