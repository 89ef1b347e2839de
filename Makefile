# Each target makes the virtual environment that it needs. PYTHON is any Python from 3.11 on.
PYTHON ?= python3
SCRIPTS := $(if $(filter Windows_NT,$(OS)),Scripts,bin)
RUN := .venv/$(SCRIPTS)
DEV := .venv-dev/$(SCRIPTS)
LOWEST := .venv-lowest/$(SCRIPTS)
INSTALL := -m pip install --quiet
PYTEST := -m pytest --numprocesses logical --maxprocesses 8 --dist worksteal $(PYTEST_ARGS)
COMPILE := -m clearway bound test-network --objective time --vehicles 2 --time-limit 1 --quiet

# The tests start many processes, each of which would otherwise parse all our source again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test quick test-lowest compile lint clean

demo: .venv/installed
	$(RUN)/clearway solve test-network

test: compile
	$(DEV)/python $(PYTEST)

# The tests that need no compiled solver.
quick: .venv-dev/installed
	$(DEV)/python $(PYTEST) -m "not compiles" tests/instances tests/plans tests/benchmarks/report \
		tests/releases/test_formats.py tests/test_packaging.py tests/test_public_names.py

# With each dependency at the lowest version that pyproject.toml allows. Not all have wheels after Python 3.12.
test-lowest: .venv-lowest/installed
	$(LOWEST)/python $(COMPILE)
	$(LOWEST)/python $(PYTEST)

# Once, rather than in each process of the tests.
compile: .venv-dev/installed
	$(DEV)/python $(COMPILE)

lint: .venv-dev/installed
	$(DEV)/ruff check .
	$(DEV)/ruff format --check .
	$(DEV)/mypy .
	$(DEV)/lint-imports

clean:
	rm -rf .venv .venv-dev .venv-lowest build *.egg-info

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(RUN)/python $(INSTALL) --editable .
	touch $@

.venv-dev/installed: pyproject.toml
	$(PYTHON) -m venv .venv-dev
	$(DEV)/python $(INSTALL) --editable ".[dev]"
	touch $@

.venv-lowest/installed: pyproject.toml
	$(PYTHON) -m venv --clear .venv-lowest
	grep -oE '[][a-z0-9-]+>=[0-9.]+' pyproject.toml | sed 's/\[.*\]//; s/>=/==/' > .venv-lowest/lowest.txt
	$(LOWEST)/python $(INSTALL) --constraint .venv-lowest/lowest.txt --editable ".[dev]"
	touch $@
