"""Reports as a reader meets them: in a browser, in both languages, with awkward names, and with 1 CU or 30."""

import re
import shutil
import zipfile

import polars as pl
import pytest
from returning import BRIEF, SIMULATED
from support import EXAMPLE, QUICK, ROOT, fixed, ricker, run, simulated_broods, write_smu

import coho_toolkit as coho
from coho_toolkit.report.blocks import Bullets, Figure, Paragraph, Table
from coho_toolkit.report.language import Language
from coho_toolkit.report.sections import sections

AWKWARD = ["<script>alert(1)</script>", "=1+1", '"); quit()', r"$\oops$ [bold]", "_Rivière à l'Ours"]


def awkward(folder):
    settings = {
        "projection": {"trials": 2000, "exploitation": {"mean": 0.3}, "grid": {"correlation": [0.0, 0.5]}},
        "rapid_status": {},
        "logistic": {},
    }
    return coho.assess(
        write_smu(
            folder, None, simulated_broods(AWKWARD), name="<b>SMU</b>", generation=4, benchmarks=ricker(), **settings
        )
    )


def harvest_smu():
    return coho.load_smu(EXAMPLE / "harvest.toml", {"benchmarks": ricker(), "harvest.trials": 64})


KINDS = {
    "awkward names": awkward,
    "one CU": lambda folder: coho.assess(write_smu(folder, {"A": [5]}, benchmarks=fixed(10))),
    "thirty CUs": lambda folder: coho.assess(
        write_smu(folder, {f"Conservation unit {n}": range(n, 40 + n) for n in range(30)}, benchmarks=fixed(30))
    ),
    "retro": lambda _: coho.retrospective(
        coho.load_smu(EXAMPLE, {"benchmarks.ricker.sampling": QUICK}), first_year=2015, drop_cus=1, methods=["logistic"]
    ),
    "state space": lambda _: coho.assess(coho.load_smu(SIMULATED, {"benchmarks.state_space.sampling": BRIEF})),
    "compare": lambda _: coho.compare_models(harvest_smu()),
    "grid": lambda _: coho.harvest_grid(harvest_smu()),
    "history": lambda _: coho.harvest_history(harvest_smu()),
    "meta": lambda _: coho.meta_analysis(
        ROOT / "data" / "spawner-smolt", {"meta.models": ["beverton_holt"], "meta.sampling": QUICK}
    ),
    "policies": lambda _: coho.harvest_policies(ROOT / "data" / "metapopulation", {"policies.trials": 64}),
    "harm": lambda _: coho.allowable_harm(coho.load_smu(ROOT / "data" / "allowable-harm", {"harm.bootstraps": 5})),
}


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not on the PATH")
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=["--disable-quic"])


def assert_sound(browser, file):
    page, errors, requests = browser.new_page(), [], []
    page.on("console", lambda message: errors.append(message.text))
    page.on("pageerror", errors.append)
    page.on("dialog", errors.append)
    page.on("request", lambda request: requests.append(request.url))
    page.goto(file.as_uri())
    images = page.evaluate(
        "[...document.images].map(image => [image.complete && image.naturalWidth > 100, image.alt.length > 20])"
    )
    assert images == [[True, True]] * len(list(file.parent.glob("figures/*.png"))) != []
    for width in (1200, 390):
        page.set_viewport_size({"width": width, "height": 800})
        assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert page.evaluate("document.scripts.length") == 0
    assert (errors, [url for url in requests if not url.startswith("data:")]) == ([], [file.as_uri()])
    page.close()


def words(results, language):
    """Everything that the report says, outside its figures."""
    for section in sections(results, Language(language))[:-1]:
        yield section.title
        for block in section.blocks:
            if isinstance(block, Table):
                yield from (
                    block.title,
                    *block.headings,
                    *(cell if isinstance(cell, str) else cell.text for row in block.rows for cell in row),
                )
            elif isinstance(block, Bullets):
                yield from block.items
            elif isinstance(block, Paragraph | Figure):
                yield block.text if isinstance(block, Paragraph) else block.caption


def assert_french(results):
    assert [
        text
        for text in words(results, "fr")
        if re.search(r"\b(the|is|was|were|has|of|and|with|no)\b|\b(?<!_)\d+\.\d|\d\d,\d{3}\b", text.split("=")[0])
    ] == []


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_report_in_a_browser(browser, tmp_path, kind):
    results = KINDS[kind](tmp_path / "smu")
    coho.save_results(results, tmp_path / "out", report=True, language="fr")
    assert_sound(browser, tmp_path / "out" / "report.html")
    assert_french(results)


def test_the_example_in_a_browser(browser, example, tmp_path):
    coho.save_results(example, tmp_path / "out", report=True)
    assert_sound(browser, tmp_path / "out" / "report.html")


def test_the_index_in_a_browser(browser, tmp_path):
    smus = [write_smu(tmp_path / f"smu {n}", {"A": [5]}, name=AWKWARD[n], benchmarks=fixed(10)) for n in (0, 4)]
    run("assess", *smus, "--out", tmp_path / "out", "--language", "fr")
    page = browser.new_page(viewport={"width": 390, "height": 800})
    page.goto((tmp_path / "out" / "index.html").as_uri())
    assert page.evaluate("[document.scripts.length, document.documentElement.scrollWidth]") == [0, 390]
    page.get_by_text(AWKWARD[0]).click()
    assert page.inner_text("h1") == AWKWARD[0]
    page.close()


@pytest.mark.parametrize("cus", [1, 5, 16])
def test_the_first_screen_holds_the_answer_and_every_cu(browser, tmp_path, cus):
    counts = {f"Creek {n}": [900, 900, None if n % 3 == 2 else 90 + 500 * n] for n in range(cus)}
    run("assess", write_smu(tmp_path, counts, benchmarks=fixed(100, 4000)), "--out", tmp_path / "out")
    page = browser.new_page(viewport={"width": 1280, "height": 800})
    page.goto((tmp_path / "out" / "report.html").as_uri())
    table = page.locator("table").first
    assert table.locator("tbody tr").count() == cus
    assert table.evaluate("table => table.getBoundingClientRect().bottom") <= 800
    page.close()


def test_a_redraw_needs_no_fit_and_speaks_french(example, tmp_path, monkeypatch):
    coho.save_results(example, tmp_path / "out")
    monkeypatch.delattr("coho_toolkit.engines.context.Context.stan")
    run("report", tmp_path / "out", "--language", "fr")
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "13\N{NARROW NO-BREAK SPACE}500" in page
    assert re.findall("<h2>(.*)</h2>", page)[:4] == [
        "Avis",
        "Structure du stock et données",
        "Points de référence",
        "État et tendances",
    ]
    assert "Géniteurs" in (tmp_path / "out" / "figures" / "01-overview.svg").read_text(encoding="utf-8")
    assert pl.read_excel(tmp_path / "out" / "results.xlsx", sheet_name="lrp")["estimate"][0] == pytest.approx(
        13_506, abs=1
    )
    assert_french(example)


def test_names_stay_text_in_the_page_the_tables_and_the_terminal(tmp_path):
    summary = run(
        "assess", write_smu(tmp_path, dict.fromkeys(AWKWARD, (5, 6)), benchmarks=fixed(10)), "--out", tmp_path / "out"
    ).stdout
    assert all(name in summary.replace("\n", "") for name in AWKWARD)
    assert "<script>" not in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert ",'=1+1," in (tmp_path / "out" / "cu_status.csv").read_text(encoding="utf-8")
    with zipfile.ZipFile(tmp_path / "out" / "results.xlsx") as book:
        assert not any(b"<f>" in book.read(name) for name in book.namelist())
    assert set(coho.read_results(tmp_path / "out")["cu_status"]["cu"]) == set(AWKWARD)
