"""Made-up fish, in the layouts of Alaskan, British Columbian and Washington agencies."""

import shlex

import numpy as np
import pytest
import xlsxwriter
from numpy.testing import assert_allclose
from support import fixed, problems_of, run, write_smu

import coho_toolkit as coho
from coho_toolkit.cli import asking

YEARS = list(range(1990, 2020))
_generator = np.random.default_rng(3)
S, S2 = (_generator.lognormal(mean, 0.5, 30).astype(int) for mean in (9.5, 10.5))
R, R2 = (100 * (each * np.exp(0.5 + _generator.normal(0, 0.6, 30)) // 100).astype(int) for each in (S, S2))
BROODS = list(zip(YEARS, S, R, strict=True))
SECOND = list(zip(YEARS, S2, R2, strict=True))


def text(*rows):
    return "".join(f"{row if isinstance(row, str) else ','.join(map(str, row))}\n" for row in rows)


def by_age(year, recruits, percents, blank=""):
    """A brood's fish of each (age, percent), as far as they were back by 2019."""
    return [blank if year + age > 2019 else recruits * percent // 100 for age, percent in percents]


def total(cells):
    return sum(cell for cell in cells if not isinstance(cell, str))


SOCKEYE = [(4, 30), (5, 40), (5, 20), (6, 9), (7, 1)]  # the last is too rare to wait for


def sockeye(blank="", broods=BROODS):
    return [
        [year, spawners, *(ages := by_age(year, recruits, SOCKEYE, blank)), total(ages)]
        for year, spawners, recruits in broods
    ]


SOCKEYE_BACK = [*R[:23], R[23] * 0.99]


@pytest.fixture
def start(tmp_path):
    def init(content, *options, status=0):
        (tmp_path / "data.csv").write_text(content, encoding="utf-8")
        said = run("init", tmp_path / "smu", "--from", tmp_path / "data.csv", *options, status=status).stderr
        return said if status else (coho.load_smu(tmp_path / "smu"), said)

    return init


def fitted(smu, cu="smu"):
    broods = smu.broods[cu]
    return broods.recruits[broods.usable(with_survival=False)]


BROOD_TABLES = {
    "two rows of headings, and a summary": (
        text(
            "Karluk brood table,,,,,,,",
            "Brood,,Ages,,,,,",
            "Year,Escap.,1.2,1.3,2.2,2.3,3.3,Total Return",
            *sockeye(),
            "10-yr avg,5,,,,,,9",
        ),
        SOCKEYE_BACK,
    ),
    "zeros for ages to come": (
        text("BroodYear,TotalEscapement,R1.2,R1.3,R2.2,R2.3,R3.3,TotalRecruits", *sockeye(0)),
        SOCKEYE_BACK,
    ),
    "names from R, no total": (
        text("by,esc,X1.2,X1.3,X2.2,X2.3,X3.3", *(row[:-1] for row in sockeye("NA"))),
        SOCKEYE_BACK,
    ),
    "Gilbert-Rich": (text("BY,Esc,Rec42,Rec52,Rec53,Rec63,Rec74,Rec", *sockeye()), SOCKEYE_BACK),
    "a row for each age": (
        text(
            "broodyr,age,num_recruits,total_broodyr_spawners",
            *(
                [row[0], age, fish, row[1]]
                for row in sockeye()
                for age, fish in zip(("4_2", "5_2", "5_3", "6_3", "7_4"), row[2:], strict=False)
                if fish
            ),
        ),
        SOCKEYE_BACK,
    ),
    "the run beside the brood's return": (
        text(
            "Year,Escapement,Harvest,Total Run,Brood Year Return",
            *([y, s, r // 2, s + r // 2, r] for y, s, r in BROODS),
        ),
        R,
    ),
    "the run's ages beside the recruits": (
        text(
            "year,S,N,N.age.4,N.age.5,R",
            *([y, s, 3 * s, s, 2 * s * (y < 2018), r] if y < 2018 else [y, s, s, s, 0, r] for y, s, r in BROODS),
        ),
        R,
    ),
    "a yield that is called harvest": (
        text("Brood Year,Spawners,Return,Harvest", *([y, s, r, r - s] for y, s, r in BROODS)),
        R,
    ),
    "ocean ages": (
        text("Brood Year,Spawners,2-ocean,3-ocean,Total", *([y, s, r // 2, r // 2, r] for y, s, r in BROODS)),
        R,
    ),
    "rates in percent": (text("Brood Year,Spawners,Recruits,ER (%)", *([*row, 35] for row in BROODS)), R),
    "a row of units": (
        text("Brood Year,Spawners,Recruits", ",(x1000),(x1000)", *([y, s / 1000, r / 1000] for y, s, r in BROODS)),
        R,
    ),
    "footnotes": (
        text(
            "Brood Year,Spawners,Recruits",
            *([y, f"{s} a" if y == 2000 else s, r] for y, s, r in BROODS),
            "a Weir washed out,,",
        ),
        R,
    ),
}


@pytest.mark.parametrize("layout", BROOD_TABLES)
def test_brood_tables(start, tmp_path, layout):
    content, recruits = BROOD_TABLES[layout]
    for smu, cu in ((start(content)[0], "smu"), (coho.load_stock_recruit_file(tmp_path / "data.csv"), "data")):
        assert_allclose(fitted(smu, cu), recruits)
        assert_allclose(smu.broods[cu].spawners[:24], S[:24])


def yearly(heading, cells):
    return text(heading, *(cells(year, spawners) for year, spawners, _ in BROODS))


def of_two(heading, cells):
    return text(
        heading,
        *(
            cells(name, year, count)
            for name, broods in (("Alder", BROODS), ("Birch", SECOND))
            for year, count, _ in broods
        ),
    )


COUNT_TABLES = {
    "NuSEDS": (
        of_two(
            "ANALYSIS_YR,SPECIES,NATURAL_ADULT_SPAWNERS,POP_ID,POPULATION,MAX_ESTIMATE",
            lambda n, y, s: [y, "Coho", s // 2, len(n), n, s],
        ),
        {"Alder": S, "Birch": S2},
    ),
    "NuSEDS with CUs": (
        of_two(
            "WATERBODY,ANALYSIS_YR,POPULATION,MAX_ESTIMATE,CU_NAME", lambda n, y, s: [n, y, f"{n} Coho", s, "North"]
        ),
        {"North": S + S2},
    ),
    "Salmon Explorer streams": (
        of_two(
            "cuid,cu_name_pse,streamid,stream_name_pse,latitude,year,stream_observed_count",
            lambda n, y, s: [7, "North", ord(n[0]), n, 54.2, y, s],
        ),
        {"North": S + S2},
    ),
    "names written once": (of_two("CU,Year,Count", lambda n, y, s: [n * (y == 1990), y, s]), {"Alder": S, "Birch": S2}),
    "origins with no total": (yearly("Return Year,NOR,HOR", lambda y, s: [y, s, 500 + y]), {"smu": S}),
    "hatchery share": (yearly("Year,Spawners,pHOS", lambda y, s: [y, s, 0.4]), {"smu": 0.6 * S}),
    "adults and jacks": (yearly("Year,Adults,Jacks,Total", lambda y, s: [y, s, y, s + y]), {"smu": S}),
    "groups of headings": (
        yearly(
            ",Catch,,,Escapement,,\nYear,Hatchery,Natural,Total,Hatchery,Natural,Total",
            lambda y, s: [y, 5, y, y + 5, y, s, s + y],
        ),
        {"smu": S},
    ),
    "a column of units": (yearly("Year,Escapement,Unit", lambda y, s: [y, s / 1000, "thousands"]), {"smu": S}),
    "sexes": (yearly("Year,Males,Females,% Spawn,Total", lambda y, s: [y, s // 2, s - s // 2, 0.98, s]), {"smu": S}),
    "spawners with catch": (yearly("Year,Escapement,Harvest", lambda y, s: [y, s, y]), {"smu": S}),
    "a column for each stream, and their total": (
        text("Year,Alder,Birch,Total", *zip(YEARS, S, S2, S + S2, strict=True)),
        {"Alder": S, "Birch": S2},
    ),
}


def assert_counts(smu, expected):
    assert smu.spawners.names == list(expected)
    assert_allclose(smu.spawners.counts.T, list(expected.values()))


@pytest.mark.parametrize("layout", COUNT_TABLES)
def test_escapement_sheets(start, layout):
    content, expected = COUNT_TABLES[layout]
    assert_counts(start(content)[0], expected)


ALTERNATING = S * (1 + 19 * (np.array(YEARS) % 2))
QUESTIONS = {  # the table, the label of the right answer, and the counts after it
    "a total known by its arithmetic": (
        text("Year,Alder,Birch,Area 12", *zip(YEARS, S, S2, S + S2, strict=True)),
        "To leave them out",
        {"Alder": S, "Birch": S2},
    ),
    "a rounded total": (
        text("Year,Alder,Birch,Area 12", *zip(YEARS, S, S2, np.round(S + S2, -2), strict=True)),
        "To leave them out",
        {"Alder": S, "Birch": S2},
    ),
    "origins in rows": (
        of_two("Year,Origin,Spawners", lambda n, y, s: [y, "Natural" if n == "Alder" else "Hatchery", s]),
        "For Natural only",
        {"smu": S},
    ),
    "run timing among streams": (
        of_two("Stream,Run Timing,Year,Spawners", lambda n, y, s: [n, "Early" if n == "Alder" else "Late", y, s]),
        "For Late only",
        {"smu": S2},
    ),
    "blocks under headings": (
        text("Brood Year,Escapement,Return", "Early,,", *BROODS, "Late,,", *SECOND),
        'To take "Section" as cu',
        {"Early": S, "Late": S2},
    ),
    "species among the rows": (
        text(["System", *YEARS], "Chinook salmon" + "," * 30, ["Alder", *S], "Coho salmon" + "," * 30, ["Birch", *S2]),
        "For Coho salmon only",
        {"Birch": S2},
    ),
    "small fractions": (yearly("Year,Spawners", lambda y, s: [y, s / 1000]), "Thousands", {"smu": S}),
    "a code for no count": (
        yearly("Year,Spawners", lambda y, s: [y, "NS" if y == 2000 else s]),
        "If each means that there was no count",
        {"smu": np.where(np.array(YEARS) == 2000, np.nan, S)},
    ),
    "lines of an unnamed species": (
        text("Year,Spawners", *zip(YEARS, ALTERNATING, strict=True)),
        "For a CU of each line",
        {
            f"smu ({line})": np.where(np.array(YEARS) % 2 == odd, ALTERNATING, np.nan)
            for odd, line in enumerate(["even", "odd"])
        },
    ),
    "ages in two notations": (
        text("Brood Year,Spawners,2.1,2.2", *([y, s, r // 2, r // 2] for y, s, r in BROODS)),
        "European ages (3.2 is six years)",
        {"smu": S},
    ),
}


@pytest.mark.parametrize("kind", QUESTIONS)
def test_the_printed_flag_answers_the_question(start, tmp_path, kind):
    content, label, expected = QUESTIONS[kind]
    asked = start(content, status=2)
    assert not (tmp_path / "smu").exists()
    (flags,) = (line.strip().removeprefix(f"{label}: ") for line in asked.splitlines() if f"{label}: " in line)
    assert_counts(start(content, *shlex.split(flags))[0], expected)


def test_at_a_terminal_the_answers_go_into_smu_toml(tmp_path, monkeypatch):
    monkeypatch.setattr(asking, "at_terminal", lambda: True)
    (tmp_path / "data.csv").write_text(QUESTIONS["small fractions"][0], encoding="utf-8")
    run("init", tmp_path / "smu", "--from", tmp_path / "data.csv", typed="2\n2\n")
    smu = coho.load_smu(tmp_path / "smu")
    assert_counts(smu, {"smu": S})
    assert smu.settings.rapid_status.absolute_abundance is True


def test_a_workbook_with_a_sheet_for_each_stock(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "bay.xlsx") as book:
        book.add_worksheet("Notes").write(0, 0, "Compiled in 2020")
        for name, broods in (("Alder", BROODS), ("Birch", SECOND), ("Bay total", BROODS)):
            sheet = book.add_worksheet(name)
            for index, row in enumerate(
                [["Brood Year", "Escapement", 1.2, 1.3, 2.2, 2.3, 3.3, "Total"], *sockeye("", broods)]
            ):
                sheet.write_row(index, 0, row)
    run("init", tmp_path / "smu", "--from", tmp_path / "bay.xlsx")
    smu = coho.load_smu(tmp_path / "smu")
    assert_counts(smu, {"Alder": S, "Birch": S2})
    assert_allclose(fitted(smu, "Alder"), SOCKEYE_BACK)


def test_the_share_that_may_be_missing_is_a_setting(start, tmp_path):
    start(BROOD_TABLES["Gilbert-Rich"][0])
    counts = [
        len(fitted(coho.load_smu(tmp_path / "smu", {"recruits.incomplete_share": share}))) for share in (0, 0.02, 0.15)
    ]
    assert counts == [23, 24, 25]


def test_totals_that_dwindle_at_the_end_are_doubted(start):
    _, said = start(text("Brood Year,Spawners,Total Return", *BROODS[:-1], [2019, S[-1], 150]))
    assert "may not be all back" in said and "(2019)" in said


def test_a_new_smu_takes_posterior_medians_and_rapid_status_of_an_index(start):
    settings = start(text("Brood Year,Spawners,Recruits", *BROODS))[0].settings
    assert settings.benchmarks["ricker"].estimator == "posterior"
    assert (settings.basis, settings.rapid_status.absolute_abundance) == (("ricker", "rapid"), False)


def test_catch_and_ages_by_return_year_get_the_state_space_model(start):
    content = text("Year,Catch,Escapement,Total Run,1.2,1.3,2.2", *([y, r, s, r + s, 30, 50, 20] for y, s, r in BROODS))
    smu, _ = start(content, "--absolute-abundance")
    assert smu.settings.benchmarks["ricker"].method == "state_space" and smu.settings.uses_absolute_abundance
    assert_allclose(smu.spawners.catch[:, 0], R)
    assert smu.ages["smu"].ages == (4, 5)
    assert_allclose(smu.ages["smu"].counts, [[30, 70]] * 30)


NAMED = {"spawners.columns": {"year": "Year", "site": "Stream", "spawners": "Fish"}, "benchmarks": fixed(1)}


@pytest.mark.parametrize(
    ("content", "warning", "counts"),
    [
        (
            of_two("Stream,Species,Year,Fish", lambda n, y, s: [n, "Coho" if n == "Alder" else "Chum", y, s]),
            "keep.Species",
            S + S2,
        ),
        (yearly("Stream,Year,Fish,pHOS", lambda y, s: ["A", y, s, 0.4]), "columns.hatchery_share", S),
        (yearly("Counts in thousands,,\nStream,Year,Fish", lambda y, s: ["A", y, s / 1000]), "scale = 1000", S / 1000),
        (
            yearly("Stream,Year,Fish", lambda y, s: ["A", y, 999999 if y == 1995 else s]),
            "missing = [999999]",
            [*S[:5], 999999, *S[6:]],
        ),
    ],
    ids=["species", "origin", "unit", "code"],
)
def test_named_columns_run_as_they_are_with_a_warning(tmp_path, content, warning, counts):
    folder = write_smu(tmp_path, content, **NAMED)
    assert warning in run("check", folder).stderr
    assert_counts(coho.load_smu(folder), {"Test": counts})


def test_named_columns_stop_where_the_result_is_certainly_wrong(tmp_path):
    streams = {"Alder": S, "Birch": S2, "North Total": S + S2}
    content = text(
        "Stream,Year,Fish", *([name, *row] for name, own in streams.items() for row in zip(YEARS, own, strict=True))
    )
    assert 'drop.Stream = ["North Total"]' in problems_of(write_smu(tmp_path, content, **NAMED))


def test_a_year_that_cannot_be_one_is_refused(start):
    assert "row 12: 200 cannot be among the years" in start(
        yearly("Year,Spawners", lambda y, s: [200 if y == 2000 else y, s]), status=2
    )


def test_check_shows_roles_unused_columns_years_gaps_and_range(start, tmp_path):
    start(text("Yr,Escapement,Crew", "2000,150,A", "2001,,A", "2002,2500,B"))
    shown = " ".join(run("check", tmp_path / "smu").stdout.split())
    assert 'year "Yr" spawners "Escapement" not used "Crew"' in shown
    assert "2000-2002, gaps in 2001, 150 to 2,500 spawners" in shown


@pytest.mark.parametrize("headings", ["1.2,1.3,Other", "1.2/2.1,1.3,2.2", "Age 3,Four,Age 5"])
def test_with_no_total_a_column_among_the_ages_is_not_lost(start, headings):
    content = text(f"Brood Year,Spawners,{headings}", *([y, s, r // 4, r // 2, r // 4] for y, s, r in BROODS))
    assert "which leaves out column" in start(content, status=2)


def test_unreadable_ages_on_one_sheet_leave_the_others_whole(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "bay.xlsx") as book:
        for name, blank in (("Alder", ""), ("Birch", "?")):
            sheet = book.add_worksheet(name)
            for index, row in enumerate(
                [["Brood Year", "Spawners", 1.2, 1.3, 2.2, 2.3, 3.3, "Total"], *sockeye(blank)]
            ):
                sheet.write_row(index, 0, row)
    said = run("init", tmp_path / "smu", "--from", tmp_path / "bay.xlsx").stderr
    assert 'sheet "Birch": the ages were not used' in said
    assert_allclose(fitted(coho.load_smu(tmp_path / "smu"), "Alder"), SOCKEYE_BACK)


def test_a_column_of_odd_and_even_marks_pink_lines(start):
    smu, _ = start(yearly("Cycle,Year,Spawners", lambda y, s: ["Odd" if y % 2 else "Even", y, s]))
    assert smu.spawners.names == ["smu (even)", "smu (odd)"]


def test_a_remark_that_a_brood_is_incomplete_is_passed_on(start):
    _, said = start(
        text("Brood Year,Spawners,Recruits,Notes", *([*row, "Incomplete" * (row[0] > 2017)] for row in BROODS))
    )
    assert '"Notes" calls them incomplete' in said and "(2018-2019)" in said
