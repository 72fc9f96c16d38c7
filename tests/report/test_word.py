"""The Word document, read back with python-docx."""

import shutil

import docx
import pytest
from support import ROOT, fixed, run, write_smu

import coho_toolkit as coho

NAMES = ["<w:p>&amp;", "=1+1", "{ PAGE }", "Rivière\x0bà l'Ours"]


@pytest.fixture
def folder(tmp_path):
    smu = write_smu(tmp_path / "smu", dict.fromkeys(NAMES, (50, 5)), name="A & <B>", benchmarks=fixed(10))
    coho.save_results(coho.assess(smu), tmp_path / "out")
    return tmp_path / "out"


def styled(document, style):
    return ["".join(each._p.itertext("{*}t")) for each in document.paragraphs if each.style.name == style]


def test_it_has_real_headings_tables_captions_and_figures(folder):
    run("report", folder, "--format", "docx")
    document = docx.Document(folder / "report.docx")
    assert styled(document, "Title") == ["A & <B>"]
    assert styled(document, "Heading 1")[:5] == [
        *("Advice", "Stock structure and data", "Reference points", "Status and trends", "Sources of uncertainty")
    ]
    assert styled(document, "Answer below") == ["A & <B> in 2001: below its limit reference point (LRP)."]
    figures = [caption for caption in styled(document, "Caption") if caption.startswith("Figure")]
    assert [caption.split(".")[0] for caption in figures] == [
        f"Figure {n + 1}" for n in range(len(document.inline_shapes))
    ]
    assert len(figures) >= 3
    shown = {cell.text for cell in document.tables[0].columns[0].cells[1:]}
    assert {*NAMES[:3]} < shown and len(shown) == 4


def test_it_speaks_french_and_can_go_to_another_folder(folder, tmp_path):
    file = coho.write_report(folder, language="fr", format="docx", out=tmp_path / "elsewhere")
    document = docx.Document(file)
    assert styled(document, "Heading 1")[0] == "Avis"
    assert styled(document, "Caption")[0].startswith("Tableau 1.")
    assert coho.read_results(file.parent)["answer"].equals(coho.read_results(folder)["answer"])


def test_a_document_that_was_edited_is_not_replaced(folder):
    run("report", folder, "--format", "docx")
    document = docx.Document(folder / "report.docx")
    document.add_paragraph("My own words")
    document.save(folder / "report.docx")
    assert "will not be replaced" in run("report", folder, "--format", "docx", status=2).output
    assert docx.Document(folder / "report.docx").paragraphs[-1].text == "My own words"
    run("report", folder)


def test_a_folder_of_the_first_release_gives_one(tmp_path):
    stored = shutil.copytree(ROOT / "tests/results/format-1", tmp_path / "stored")
    assert styled(docx.Document(coho.write_report(stored, format="docx")), "Heading 1")[0] == "Advice"
