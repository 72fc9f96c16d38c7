# Each target sets up what it needs in .venv. Without make, see the pip commands in README.md.
PYTHON ?= python3
SMU ?= data/interior-fraser-coho
OUT ?= results

BIN := .venv/bin
COHO := $(BIN)/coho
INSTALL := $(BIN)/python -m pip install --quiet --constraint requirements.lock --editable

# Recipes read these from the environment, so a folder's name is never taken for shell code.
export COHO_SMU := $(value SMU)
export COHO_OUT := $(value OUT)

.PHONY: help demo test lint bench lock assess

help: ## List these targets
	@sed -n 's/^\([a-z-]*\):.*## /\1|/p' Makefile | awk -F'|' '{printf "make %-11s %s\n", $$1, $$2}'

demo: .venv/run ## Assess the bundled example into results/
	$(COHO) assess data/interior-fraser-coho --out "$$COHO_OUT"

assess: .venv/run ## Assess SMU=folder into OUT=folder
	$(COHO) assess "$$COHO_SMU" --out "$$COHO_OUT"

test: .venv/dev ## Run the tests
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist loadfile

lint: .venv/dev ## Check style and types
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/dev ## Measure speed and memory
	$(BIN)/python -m perf

lock: .venv/dev ## Pin the dependencies again
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate --all-extras pyproject.toml -o requirements.lock

.venv/run: pyproject.toml requirements.lock
	$(PYTHON) -m venv .venv
	$(INSTALL) .
	touch $@

.venv/dev: .venv/run
	$(INSTALL) ".[dev,dask]"
	touch $@
