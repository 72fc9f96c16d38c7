# Each target sets up what it needs in .venv. Without make, see the pip commands in README.md.
PYTHON ?= python3
SMU ?= data/interior-fraser-coho
OUT ?= results

BIN := .venv/bin
COHO := $(BIN)/coho
INSTALL := $(BIN)/python -m pip install --quiet --constraint requirements.lock --editable

# Recipes read these from the environment, so a folder's name is never taken for shell code.
export COHO_SMU := $(value SMU)
export COHO_SMUS := $(or $(value SMUS),$(value SMU))
export COHO_OUT := $(value OUT)

.PHONY: help demo test lint messages bench lock assess retro crosscheck update update-all study rpy2

help: ## List these targets
	@sed -n 's/^\([a-z-]*\):.*## /\1|/p' Makefile | awk -F'|' '{printf "make %-11s %s\n", $$1, $$2}'

demo: .venv/run ## Assess the bundled example into results/
	$(COHO) assess data/interior-fraser-coho --out "$$COHO_OUT"

assess: .venv/run ## Assess SMU=folder into OUT=folder
	$(COHO) assess "$$COHO_SMU" --out "$$COHO_OUT"

retro: .venv/run ## Retrospective LRPs of SMU=folder
	$(COHO) retro "$$COHO_SMU" --out "$$COHO_OUT"

crosscheck: .venv/run rpy2 ## Compare SMU=folder with R and TMB
	$(COHO) crosscheck "$$COHO_SMU" --out "$$COHO_OUT"

update: .venv/run rpy2 ## The annual update of SMU=folder, into SMU/results/YEAR
	$(COHO) update "$$COHO_SMU"

update-all: .venv/run rpy2 ## The annual update of every SMU in SMUS=folder
	$(COHO) update --all "$$COHO_SMUS"

# The workers fill the cores, on which OpenBLAS's own threads would only spin.
test: .venv/dev rpy2 ## Run the tests
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder

lint: .venv/dev ## Check style and types
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

messages: .venv/run ## Bring the French catalogues up to date with the code
	$(BIN)/python -m coho_toolkit.catalogues

bench: .venv/dev rpy2 ## Measure speed and memory
	$(BIN)/python -m perf

study: .venv/dev ## The simulation studies of CU status, the logistic LRPs and the state-space model
	$(BIN)/python -m perf.study.decision .cache/decision --smus 240
	$(BIN)/python -m perf.study
	$(BIN)/python -m perf.returns

lock: .venv/dev ## Pin the dependencies again
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate --extra dev --extra dask --extra r pyproject.toml -o requirements.lock

.venv/run: pyproject.toml requirements.lock
	$(PYTHON) -m venv .venv
	$(INSTALL) .
	touch $@

.venv/dev: .venv/run
	$(INSTALL) ".[dev,dask]"
	touch $@

# Where R is installed, add the rpy2 that suits it. If that fails, coho itself says what is missing.
rpy2: .venv/run
	@if command -v Rscript >/dev/null && ! $(BIN)/python -c "import rpy2" 2>/dev/null; then \
	  extra=$$(Rscript -e 'cat(if (getRversion() < "4.5") "r" else "r-current")'); \
	  $(BIN)/python -m pip install --quiet --editable ".[$$extra]" || true; \
	fi
