# Each target first installs what it needs into .venv. Set PYTHON to choose an interpreter (3.11 or newer).
PYTHON ?= python3
BIN := .venv/bin
DENO := DENO_NO_UPDATE_CHECK=1 $(BIN)/deno

.PHONY: serve test quick lint lowest newest docs lessons figures

serve: .venv/app.stamp
	$(BIN)/shw serve

test: .venv/dev.stamp
	$(BIN)/pytest

# The linters, and the tests that need no browser and simulate little.
QUICK := tests/base tests/sphere tests/sky tests/cli tests/test_paper.py tests/test_pipeline.py \
	tests/test_findings.py tests/test_docstrings.py tests/files/test_maps.py tests/files/test_spectra.py \
	tests/families/test_haar.py tests/families/test_isotropic.py tests/families/test_minkowski.py \
	tests/inference/test_stored_format_3.py tests/inference/test_stored_format_4.py tests/app/test_tour.py
quick: lint
	$(BIN)/pytest --quiet -n 2 $(QUICK)

lint: .venv/dev.stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(DENO) fmt --check --config app/deno.json
	$(DENO) lint --config app/deno.json
	$(DENO) check --quiet --no-remote --no-npm --config app/deno.json app/shw_app

# Runs the main paths in a second environment, which has every direct dependency at its lowest version.
lowest: .venv/dev.stamp
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python .venv/lowest
	$(BIN)/python tests/versions/pins.py >.venv/lowest/pins.txt
	$(BIN)/uv pip install --quiet --python .venv/lowest --requirement .venv/lowest/pins.txt --editable .
	SHW_ENVIRONMENT=.venv/lowest $(BIN)/pytest tests/browser/at_other_versions.py

# Likewise with the newest version of every dependency, on the interpreter NEWEST_PYTHON.
NEWEST_PYTHON ?= python3.14
newest: .venv/dev.stamp
	$(BIN)/uv venv --quiet --clear --python $(NEWEST_PYTHON) .venv/newest
	$(BIN)/uv pip install --quiet --upgrade --python .venv/newest --editable '.[dask]'
	SHW_ENVIRONMENT=.venv/newest $(BIN)/pytest tests/browser/at_other_versions.py

# Builds the manual as a site in build/docs. A broken link or docstring is an error.
docs: .venv/docs.stamp
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env docs build/docs
	@echo "Open build/docs/index.html"

# JupyterLab serves the whole checkout, because the lessons link to the manual.
lessons: .venv/lessons.stamp
	$(BIN)/jupyter lab --ServerApp.root_dir="$(CURDIR)" --LabApp.default_url=/lab/tree/notebooks

# Runs the lessons again and stores their figures, and redraws the manual's. It needs Chromium.
figures: .venv/dev.stamp
	$(BIN)/python notebooks/rebuild.py
	PYTHONPATH=benchmarks $(BIN)/python docs/figures/rebuild.py

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "shw needs Python 3.11 or newer: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/app.stamp: EXTRAS :=
.venv/dev.stamp: EXTRAS := [dev]
.venv/docs.stamp: EXTRAS := [docs]
.venv/lessons.stamp: EXTRAS := [notebooks]
.venv/%.stamp: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.$(EXTRAS)'
	touch $@
