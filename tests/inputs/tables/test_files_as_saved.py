"""Tables as people and spreadsheets save them read the same as a clean one, or are refused with the cause."""

import csv
import io
import zipfile

import numpy as np
import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from support import fixed, write_smu

import coho_toolkit as coho
from coho_toolkit.inputs import limits


def load(folder, content, **table):
    write_smu(folder, spawners=None, benchmarks=fixed(1))
    (folder / "data").write_bytes(content.encode() if isinstance(content, str) else content)
    return coho.load_smu(folder, {"spawners": {"file": "data", **table}})


def refusal(folder, content, **table):
    with pytest.raises(coho.InputError) as caught:
        load(folder, content, **table)
    return str(caught.value)


def book(fill):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as workbook:
        fill(workbook)
    return buffer.getvalue()


@st.composite
def saved_tables(draw):
    """The counts of two CUs, and rows of text that hold them."""
    counts = np.array(draw(st.lists(st.integers(0, 10**9), min_size=6, max_size=6))).reshape(3, 2) / 4
    counts[0, 0] += 0.01  # one cell proves the decimal mark
    mark, group = draw(st.sampled_from([(".", ""), (".", ","), (",", ""), (",", "."), (",", "\N{NO-BREAK SPACE}")]))
    cells = [[f"{count:,.2f}".translate({44: group, 46: mark}) for count in row] for row in counts]
    cells[1][1] = draw(st.sampled_from(["", "NA", "NA ", "-989898", "#N/A"]))
    counts = np.array([[float(f"{count:.2f}") for count in row] for row in counts])
    counts[1, 1] = np.nan
    names, year = ["Baie", "Rivière à l'Ours"], draw(st.sampled_from(["{}", "{}.0"]))
    if draw(st.booleans()):
        rows = [
            ["CU", *(year.format(2000 + t) for t in range(3))],
            *([names[cu], *(row[cu] for row in cells)] for cu in range(2)),
        ]
    else:
        heading = draw(st.sampled_from([["cu", "year", "spawners"], [" Stock", "ANALYSIS_YR ", "Net.Escapement"]]))
        rows = [heading, *([names[cu], year.format(2000 + t), cells[t][cu]] for t in range(3) for cu in range(2))]
        rows[1][0] = draw(st.sampled_from(["Baie", " BAIE "]))
    if draw(st.booleans()):
        rows = [[str(index or ""), *row] for index, row in enumerate(rows)]
    above = draw(st.sampled_from([[], [["Escapement, by year"], []]]))
    return counts, above + rows + draw(st.sampled_from([[], [[], ["Source: DFO, 2020"]]]))


@given(
    saved_tables(),
    st.sampled_from(",;\t"),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
)
def test_text_files_in_every_form_read_back(tmp_path, table, separator, line_end, encoding):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator=line_end).writerows(table[1])
    series = load(tmp_path, text.getvalue().encode(encoding)).spawners
    assert (series.names, series.years.tolist()) == (["Baie", "Rivière à l'Ours"], [2000, 2001, 2002])
    assert_array_equal(series.counts, table[0])


@given(saved_tables(), st.integers(0, 3))
def test_workbooks_in_every_form_read_back(tmp_path, table, margin):
    def fill(workbook):
        workbook.add_worksheet("Notes").write(0, 0, "Read me")
        sheet = workbook.add_worksheet("Data")
        for index, row in enumerate(table[1]):
            sheet.write_row(index + margin, margin, row)

    assert_array_equal(load(tmp_path, book(fill)).spawners.counts, table[0])


@given(
    st.binary(max_size=60),
    st.sampled_from([b"", b"cu,year,spawners\n", b"PK\x03\x04", b"\xff\xfe", b"\xd0\xcf\x11\xe0"]),
)
def test_rubbish_is_refused_by_name(tmp_path, content, start):
    assert "data" in refusal(tmp_path, start + content)


def test_merged_cells_formulas_and_all_digits_of_a_workbook(tmp_path):
    def fill(workbook):
        sheet = workbook.add_worksheet()
        sheet.write_row(1, 2, ["CU", "Year", "Spawners"])
        sheet.merge_range(2, 2, 3, 2, "A")
        sheet.write_row(2, 3, [2000, 1.23456789012e-7])
        sheet.write(3, 3, 2001)
        sheet.write_formula(3, 4, "=2*21", None, 42)

    assert load(tmp_path, book(fill)).spawners.counts.ravel().tolist() == [1.23456789012e-7, 42]


def test_a_formula_error_is_not_taken_for_a_blank(tmp_path):
    def fill(workbook):
        sheet = workbook.add_worksheet("S")
        for index, row in enumerate([["year", "spawners"], [2000, 5], [2001]]):
            sheet.write_row(index, 1, row)
        sheet.write_formula(2, 2, "=1/0", None, "#DIV/0!")

    assert 'sheet "S", row 3, column "spawners": "#DIV/0!" is not a number' in refusal(tmp_path, book(fill))


def test_two_likely_sheets_are_a_question(tmp_path):
    def fill(workbook):
        for name, count in (("Old", 1), ("New", 2)):
            sheet = workbook.add_worksheet(name)
            sheet.write_row(0, 0, ["year", "spawners"])
            sheet.write_row(1, 0, [2000, count])

    assert "any of the sheets Old, New" in refusal(tmp_path, book(fill))
    assert load(tmp_path, book(fill), sheet="new").spawners.counts.item() == 2


def test_a_missing_code_is_not_a_count(tmp_path):
    smu = load(tmp_path, 'year,spawners\n2000,1200\n2001,"-989898"\n2002,1800\n')
    assert np.nanmean(smu.spawners.counts) == 1500
    assert any("-989898" in notice for notice in smu.notices)
    other = "year,spawners\n2000,1200\n2001,-99\n"
    assert "row 3" in refusal(tmp_path, other)
    assert load(tmp_path, other, missing=[-99]).spawners.counts.tolist() == [[1200]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year;spawners\n2000;1,234\n", "reads two ways"),
        ("year;spawners\n2000;1.234\n", "reads two ways"),
        ("year;spawners\n2000;1.5\n2001;1,5\n", "another decimal mark"),
        ("year,Spn,Escapement\n2000,1,2\n", '"Spn" and "Escapement" could each be the spawners'),
        ("year,spawners\n2000,1,234\n", "row 2: it has 3 cells under 2 headings"),
        ('year,spawners,note\n2000,1,"x\n2001,2,y\n', "row 2: a quotation mark is not closed"),
        ("year,spawners\n", "no rows of data"),
        ("", "it is empty"),
        ("cu,2000,2001\nA,1,2\nTotal,1,2\n", "would count twice"),
        (
            "cu,year,spawners\nBaie Noël,2000,1\n".encode() + "Baie Noël,2001,1\n".encode("cp1252"),
            "not readable as text",
        ),
        ("cu,year,spawners\nA,2000,1\n,2001,2\n", "the name is missing"),
        ("year,spawners\n2000,1\n200,2\n", "mistyped year"),
        ("year,spawners\n2000,inf\n", "not a number"),
    ],
)
def test_what_is_ambiguous_is_refused_with_the_cause(tmp_path, text, message):
    assert message in refusal(tmp_path, text)


def test_a_stated_decimal_mark_settles_the_doubt(tmp_path):
    counts = [load(tmp_path, "year;spawners\n2000;1,234\n", decimal=mark).spawners.counts.item() for mark in ",."]
    assert counts == [1.234, 1234]


def test_every_guess_is_kept_in_the_record(tmp_path):
    smu = load(tmp_path, 'Counts\nyr,Escapement\n2000,"1,234"\n\nNote: é\n'.encode("cp1252"))
    record = coho.assess_status(smu).record
    warnings = " ".join(record["warnings"])
    for guess in ("Windows-1252", "row 2 was taken as the headings", "thousands", "footnotes"):
        assert guess in warnings
    routine = '"Escapement" was taken as spawners'
    assert routine in " ".join(record["understood"]["guesses"]) and routine not in warnings


def test_sizes_past_the_limits_are_refused(tmp_path, monkeypatch):
    def stray(workbook):
        workbook.add_worksheet().write(1_000_000, 16_000, 1)

    assert "stray cells" in refusal(tmp_path, book(stray))
    monkeypatch.setattr(limits, "UNPACKED_WORKBOOK_BYTES", 2**20)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sheet.xml", bytes(2**21))
    assert "unpacks to more than" in refusal(tmp_path, packed.getvalue())
    monkeypatch.setattr(limits, "UNITS", 1)
    assert "the limit is 1" in refusal(tmp_path, "cu,year,spawners\nA,2000,1\nB,2000,1\n")
    monkeypatch.setattr(limits, "FILE_BYTES", 2**20)
    assert "larger than the limit of 1 MB" in refusal(tmp_path, bytes(2**21))
