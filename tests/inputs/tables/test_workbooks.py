"""A workbook gives what its user sees in it, or is refused with the cell."""

import datetime
import io
import zipfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from support import ROOT, run
from test_files_as_saved import book, load, refusal

import coho_toolkit as coho
from coho_toolkit.catalogues.french import French
from coho_toolkit.inputs.tables import sheet_layout

CASES = ROOT / "tests" / "cases"
XLS = Path(__file__).parent / "workbooks" / "three-sheets.xls"
LONG = [["cu", "year", "spawners"], ["A", 2000, 5], ["A", 2001, 7]]
WIDE = [["cu", 2000, 2001, 2002], ["A", 1, 2, 3], ["B", 4, 5, 6]]
SHEET = "xl/worksheets/sheet1.xml"


def xlsx(rows, merges=(), change=lambda sheet, workbook: None):
    """A workbook of one sheet, "S". A merge keeps the value of its first cell."""

    def fill(workbook):
        workbook.set_properties({"created": datetime.datetime(2020, 1, 1)})  # so that its bytes never vary
        sheet = workbook.add_worksheet("S")
        for area in merges:
            sheet.merge_range(area, None)
        for index, row in enumerate(rows):
            sheet.write_row(index, 0, row)
        change(sheet, workbook)

    return book(fill)


def repacked(content, member, change):
    """The workbook with one member changed, or left out if the change gives None."""
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(packed, "w") as new:
        for name in old.namelist():
            if (part := change(old.read(name)) if name == member else old.read(name)) is not None:
                new.writestr(name, part)
    return packed.getvalue()


def with_error(rows, cell, error):
    content = xlsx(rows, change=lambda sheet, _: sheet.write_formula(cell, "=X1", None, "#NULL!"))
    return repacked(content, SHEET, lambda xml: xml.replace(b"#NULL!", error.encode()))


def test_a_count_merged_over_two_creeks_is_refused(tmp_path):
    message = run("status", CASES / "merged-count", "--out", tmp_path, status=2).stderr
    assert all(f"cells {area} are merged" in message for area in ("D16:D17", "D18:D19", "D20:D21"))


def test_text_cells_follow_the_stated_decimal_mark():
    assert coho.load_smu(CASES / "text-thousands").spawners.counts.ravel().tolist() == [
        1234,
        2500,
        950,
        1875,
        3100,
        1402,
    ]


def test_a_spill_error_on_another_sheet_is_named_and_the_counts_are_read():
    smu = coho.load_smu(CASES / "spill-error")
    assert smu.spawners.counts.ravel().tolist() == [900] * 6
    notice = warning(smu, "holds error values")
    assert 'sheet "Scratch"' in notice
    assert "cell A1" in notice


@pytest.mark.parametrize(
    ("rows", "area", "options"),
    [
        (WIDE, "C2:D2", {}),
        (WIDE, "B2:B3", {}),
        (WIDE, "B2:C3", {}),
        ([["year", "A", "B"], [2000, 600], [2001, 1, 2]], "B2:C2", {"wide": "site"}),
        ([["year", "spawners", "catch"], [2000, 600], [2001, 1, 2]], "B2:C2", {}),
        ([["year", "peak", "spawners"], [2000, 600], [2001, 1, 2]], "B2:C2", {}),
        ([["year", "spawners", "use"], [2000, 600, "n"], [2001, None, "y"]], "B2:B3", {"keep": {"use": "y"}}),
        ([["cu", 2000, 2001, None], ["A", 1, 2, 3]], "C1:D1", {}),
        ([["year", "spawners", None], [2000, 1, 2]], "B1:C1", {}),
    ],
)
def test_a_merge_that_makes_one_number_stand_for_several_is_refused(tmp_path, rows, area, options):
    assert f"cells {area}" in refusal(tmp_path, xlsx(rows, [area]), **options)


@pytest.mark.parametrize(
    ("rows", "merges", "counts"),
    [
        ([["cu", "year", "site", "spawners"], ["A", 2000, "x", 5], [None, None, "y", 7]], ["A2:A3", "B2:B3"], [12]),
        ([["year", "spawners"], [2000, 5], [2001, 7]], ["B1:C1", "B2:C2", "B3:C3"], [5, 7]),
        ([["year", "spawners"], [], [2000, 5], [], [2001, 7]], ["A1:A2", "B1:B2", "A3:A4", "B3:B4"], [5, 7]),
        ([["year", "spawners", "area"], [2000, 5, 30], [2001, 7]], ["C2:C3"], [5, 7]),
        ([["cu", 2000, 2001, 2002, 2003], ["A", 1, "NA", 9, 4]], ["C2:D2"], [1, np.nan, np.nan, 4]),
        ([["cu", "Counted in"], [None, 2000, 2001], ["A", 5, 7]], ["A1:A2", "B1:C1"], [5, 7]),
    ],
    ids=["keys", "wider cells", "taller cells", "unused column", "no count", "two rows of headings"],
)
def test_merges_that_leave_no_doubt_are_read(tmp_path, rows, merges, counts):
    assert_array_equal(load(tmp_path, xlsx(rows, merges)).spawners.counts.ravel(), counts)


@pytest.mark.parametrize("error", ["#DIV/0!", "#REF!", "#NAME?", "#SPILL!", "#CALC!", "#GETTING_DATA", "#PYTHON!"])
@pytest.mark.parametrize("cell", ["A3", "B3", "C3"])
def test_any_error_value_is_named_by_its_cell(tmp_path, error, cell):
    message = refusal(tmp_path, with_error(LONG, cell, error))
    assert f'"{error}"' in message
    assert f"in cell {cell}" in message


def test_error_values_in_wide_tables_headings_filters_and_last_rows_are_named(tmp_path):
    assert "in cell C3" in refusal(tmp_path, with_error(WIDE, "C3", "#SPILL!"))
    assert "in cell D1" in refusal(tmp_path, with_error(WIDE, "D1", "#REF!"))
    assert "in cell B4" in refusal(tmp_path, with_error([*WIDE, ["C"]], "B4", "#REF!"))
    rows = [["year", "spawners", "source"], [2000, 5, "wild"], [2001, 7]]
    assert "in cell C3" in refusal(tmp_path, with_error(rows, "C3", "#REF!"), keep={"source": "wild"})
    assert "an error value" in refusal(tmp_path, "cu,year,spawners\nA,2000,1\n#REF!,2000,2\n")


def test_an_error_outside_the_columns_in_use_does_no_harm(tmp_path):
    assert load(tmp_path, with_error(LONG, "E2", "#SPILL!")).spawners.counts.ravel().tolist() == [5, 7]


def warning(smu, words):
    """The one warning with these words, which must have its French."""
    (notice,) = (notice for notice in smu.notices if words in notice)
    assert words not in French().message(notice)
    return notice


def test_not_available_is_missing_and_its_cell_is_named(tmp_path):
    smu = load(tmp_path, with_error(WIDE, "C3", "#N/A"))
    assert_array_equal(smu.spawners.counts[:, 1], [4, np.nan, 6])
    assert "C3" in warning(smu, "read as missing")


def test_hidden_rows_and_columns_are_read_and_said(tmp_path):
    def hide(sheet, _):
        sheet.set_row(2, options={"hidden": True})
        sheet.set_column("C:C", options={"hidden": True})

    smu = load(tmp_path, xlsx(WIDE, change=hide))
    assert smu.spawners.counts.sum() == 21
    assert warning(smu, "rows 3 are hidden")
    assert warning(smu, "columns C are hidden")
    assert not any("rows 3" in each for each in load(tmp_path, xlsx(WIDE, change=hide), keep={"cu": "A"}).notices)


def test_a_cell_has_the_type_that_the_file_gives_it(tmp_path):
    both = xlsx([["year", "spawners"], [2000, 1.234], [2001, "1.234"]])
    assert load(tmp_path, both, decimal=",").spawners.counts.ravel().tolist() == [1.234, 1234]
    assert 'row 3, column "spawners": "1.234" reads two ways' in refusal(tmp_path, both)
    assert '"true" is not a number' in refusal(tmp_path, xlsx([*LONG, ["A", 2002, True]]))

    def dated(sheet, workbook):
        sheet.write_datetime("C3", datetime.date(2001, 3, 4), workbook.add_format({"num_format": "d-mmm"}))

    assert "but a date" in refusal(tmp_path, xlsx(LONG, change=dated))


@pytest.mark.parametrize("member", [SHEET, "xl/sharedStrings.xml", "xl/workbook.xml", "xl/_rels/workbook.xml.rels"])
@pytest.mark.parametrize(
    "damage",
    [lambda xml: None, lambda xml: xml[: len(xml) // 2], lambda xml: b"", lambda xml: b"\xff" * 99],
    ids=["absent", "cut short", "empty", "rubbish"],
)
def test_a_damaged_member_gets_a_message(tmp_path, member, damage):
    assert "data: not readable as a workbook" in refusal(tmp_path, repacked(xlsx(LONG), member, damage))


@given(st.data(), st.sampled_from(["xlsx", "ods"]))
def test_a_changed_byte_gives_the_same_counts_or_a_message(tmp_path, data, kind):
    content = bytearray(xlsx(LONG) if kind == "xlsx" else ods(number(5), number(7)))
    content[data.draw(st.integers(4, len(content) - 1))] ^= data.draw(st.integers(1, 255))
    try:
        assert load(tmp_path, bytes(content)).spawners.counts.ravel().tolist() == [5, 7]
    except coho.InputError as error:
        assert str(error).startswith("data")


def test_a_member_that_does_not_unpack_gets_a_message(tmp_path):
    content = bytearray(xlsx(LONG))
    start = content.index(SHEET.encode()) + len(SHEET)
    content[start : start + 20] = b"\xff" * 20
    assert "may be damaged" in refusal(tmp_path, bytes(content))


def test_a_password_is_blamed_only_where_there_is_one(tmp_path):
    assert "password" in refusal(tmp_path, b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"))
    assert "password" not in refusal(tmp_path, XLS.read_bytes()[:2000])


def number(value, more=""):
    return f'<table:table-cell office:value-type="float" office:value="{value}" {more}/>'


def text(value, more=""):
    return f'<table:table-cell office:value-type="string" {more}><text:p>{value}</text:p></table:table-cell>'


def ods(first, second, second_row=""):
    """The same table as the sheets of the .xls file hold, from B2, with these two counts."""
    margin = "<table:table-cell/>"
    rows = [
        ("", ""),
        ("", text("cu") + text("year") + text("spawners")),
        ("", text("A", 'table:number-rows-spanned="2"') + number(2000) + first),
        (second_row, "<table:covered-table-cell/>" + number(2001) + second),
        ('table:number-rows-repeated="1048572"', '<table:table-cell table:number-columns-repeated="1023"/>'),
    ]
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
    )
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content {spaces} xmlns:calcext="urn:calcext"><office:body><office:spreadsheet>'
            '<table:table table:name="S">'
            + "".join(f"<table:table-row {about}>{margin}{cells}</table:table-row>" for about, cells in rows)
            + "</table:table></office:spreadsheet></office:body></office:document-content>",
        )
    return packed.getvalue()


@pytest.mark.parametrize("kind", ["xls", "ods"])
def test_older_and_open_formats_are_read_with_the_same_care(tmp_path, kind):
    sheets = {
        "Hidden": ods(number(1.234), text("1.234"), 'table:visibility="filter"'),
        "Merged": ods(number(600, 'table:number-rows-spanned="2"'), "<table:covered-table-cell/>"),
        "Error": ods(number(5), text("#REF!", 'office:string-value="" calcext:value-type="error"')),
    }

    def read(how, sheet):
        content = XLS.read_bytes() if kind == "xls" else sheets[sheet]
        return how(tmp_path, content, sheet=sheet if kind == "xls" else "S", decimal=",")

    smu = read(load, "Hidden")
    assert smu.spawners.counts.ravel().tolist() == [1.234, 1234]
    assert warning(smu, "rows 4 are hidden")
    assert "cells D3:D4 are merged" in read(refusal, "Merged")
    assert '"#REF!" is not a number, but an error value in cell D4' in read(refusal, "Error")


def test_a_workbook_whose_layout_cannot_be_seen_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr(sheet_layout, "of_xls", lambda content: {})
    content = XLS.read_bytes()
    smu = load(tmp_path, content, sheet="Hidden", decimal=",", columns={"cu": ""})
    assert warning(smu, "cannot be seen")
