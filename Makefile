# Each target makes the virtual environment that it needs. PYTHON is any Python from 3.11 on.
PYTHON ?= python3
SCRIPTS := $(if $(filter Windows_NT,$(OS)),Scripts,bin)
RUN := .venv/$(SCRIPTS)
DEV := .venv-dev/$(SCRIPTS)

.PHONY: demo test lint clean

demo: .venv/installed
	$(RUN)/clearway solve test-network

test: .venv-dev/installed
	$(DEV)/python -m pytest $(PYTEST_ARGS)

lint: .venv-dev/installed
	$(DEV)/ruff check .
	$(DEV)/ruff format --check .
	$(DEV)/mypy .
	$(DEV)/lint-imports

clean:
	rm -rf .venv .venv-dev build *.egg-info

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(RUN)/python -m pip install --quiet --editable .
	touch $@

.venv-dev/installed: pyproject.toml
	$(PYTHON) -m venv .venv-dev
	$(DEV)/python -m pip install --quiet --editable ".[dev]"
	touch $@
