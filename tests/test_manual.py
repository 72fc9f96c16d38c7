"""The manual's commands run, its settings are real, and its links lead somewhere."""

import re
import shlex
import tomllib

import pytest
from pydantic import BaseModel
from support import EXAMPLE, ROOT, run

import coho_toolkit as coho
from coho_toolkit.cli.display import summarise
from coho_toolkit.inputs.settings import (
    benchmarks,
    covariates,
    files,
    harvest,
    outlook,
    projection,
    smu,
    state_space,
    stock_recruit,
)

pytestmark = pytest.mark.usefixtures("blank_images")

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)


@pytest.mark.parametrize(("page", "count"), [("README.md", 2), ("docs/tutorial.md", 8)])
def test_the_commands_run_in_order(tmp_path, monkeypatch, page, count):
    monkeypatch.chdir(tmp_path)
    commands = [shlex.split(line) for block in blocks(page, "console") for line in block.splitlines()]
    assert len(commands) == count
    for command in commands:
        run(*command[1:])
    assert "Fraser Canyon is red" in (tmp_path / "results" / "report.html").read_text(encoding="utf-8")


def test_the_answer_in_the_readme_is_that_of_the_example(example, capsys):
    """But for the chances, which move by Monte Carlo error from one type of machine to another."""

    def words(text):
        return re.sub(r"<?\d+%|\d+ (above|below)", "", text).split()

    summarise(example)
    (shown,) = map(words, blocks("README.md", "text"))
    printed = words(capsys.readouterr().out)
    assert sorted(printed[: len(shown)]) == sorted(shown)


def test_the_python_example_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec("\n".join(blocks("docs/python.md", "python")), {})
    assert coho.read_results("results").record["seed"] == 2


def example_of(table):
    return next(each[table] for each in map(tomllib.loads, blocks("docs/smu-toml.md", "toml")) if table in each)


def test_the_example_of_priors_is_valid():
    priors = stock_recruit.Priors.model_validate(example_of("benchmarks")["ricker"]["priors"])
    assert priors.changed == ["log_alpha", "smax", "sigma"]


def test_the_scenario_example_is_valid():
    tables = example_of("projection")
    assert len(coho.load_smu(EXAMPLE, {f"projection.{key}": value for key, value in tables.items()}).scenarios) == 7


def test_every_key_is_in_the_reference():
    text = "".join((ROOT / "docs" / page).read_text(encoding="utf-8") for page in ("smu-toml.md", "outlook.md"))
    modules = (benchmarks, covariates, files, harvest, outlook, projection, smu, state_space, stock_recruit)
    models = [
        each
        for module in modules
        for each in vars(module).values()
        if isinstance(each, type) and issubclass(each, BaseModel) and each is not stock_recruit.Density
    ]
    fields = [each for model in models if "regional" not in model.__module__ for each in model.model_fields.items()]
    keys = {field.alias or key for key, field in fields}
    assert {key for key in keys if not re.search(rf"\b{key}\b", text)} == set()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#:]+)[)#]", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
