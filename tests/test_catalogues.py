"""Every note and phrase has French, and the catalogues follow the code."""

import pytest

from coho_toolkit.catalogues import FOLDER, PACKAGE, Entry, read_catalogue
from coho_toolkit.catalogues.upkeep import faults, update

NOTE = 'say("a.few", "Only {years} years.", years=3)'


def test_the_catalogues_are_whole_and_up_to_date():
    assert "\n".join(faults(PACKAGE, FOLDER)) == ""


def write_code(package, code, file="status/notes.py"):
    (package / file).parent.mkdir(parents=True, exist_ok=True)
    (package / file).write_text(code, encoding="utf-8")


def translate(package, french):
    file = package / "status.po"
    file.write_text(file.read_text("utf-8").removesuffix('""\n') + f'"{french}"\n', encoding="utf-8")


@pytest.fixture
def package(tmp_path):
    write_code(tmp_path, NOTE)
    update(tmp_path, tmp_path)
    return tmp_path


@pytest.mark.parametrize(
    ("french", "code", "fault"),
    [
        ("", NOTE, "no French"),
        ("{count} années.", NOTE, "other placeholders"),
        ("{years:.1f} années.", NOTE, "other placeholders"),
        ("{years} années.", "", "out of date"),
        ("{years} années.", NOTE + '\nt("New")', "out of date"),
        ("{years} années.", NOTE + '\nsay("a.few", "Few.")', "2 English texts"),
    ],
)
def test_each_fault_is_found(package, french, code, fault):
    translate(package, french)
    write_code(package, code)
    assert fault in next(faults(package, package))


def test_a_note_keeps_its_french_when_it_is_reworded_and_moved(package):
    translate(package, "{years} années.")
    write_code(package, "")
    write_code(package, NOTE.replace("Only", "Just"), "analyses/harm/model.py")
    update(package, package)
    assert [file.name for file in package.glob("*.po")] == ["analyses-harm.po"]
    assert read_catalogue(package / "analyses-harm.po") == {Entry("a.few", "Just {years} years."): "{years} années."}
    assert list(faults(package, package)) == []


def test_nested_and_marked_phrases_are_found_and_keys_are_not(package):
    write_code(package, 't("A {0}", str(self.t("B")))\nt(row["key"])\nt.note("other")\nphrase("C")')
    update(package, package)
    assert [entry.english for entry in read_catalogue(package / "status.po")] == ["A {0}", "B", "C"]


@pytest.mark.parametrize("code", ['say("a.b", english)', 't(f"{a} b")', 't("a" if b else "c")'])
def test_text_that_cannot_be_extracted_is_refused(package, code):
    write_code(package, code)
    with pytest.raises(ValueError, match="line 1"):
        update(package, package)
