PYTHON ?= python3
ARGS ?= install foo --criteria leximax
BIN := .venv/bin

.PHONY: run test lint soak

run: .venv/.product
	@$(BIN)/resolve $(ARGS)

test: .venv/.dev
	PATH="$(CURDIR)/$(BIN):$$PATH" $(BIN)/pytest -n auto --dist worksteal

# The long check of proofs: 5,000 mid-size problems from a fresh seed, and far more drawn tunings.
soak: .venv/.dev
	$(BIN)/python -m tests.moco.midsize 5000
	HYPOTHESIS_PROFILE=thorough $(BIN)/pytest -n auto tests/moco

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.product: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	@touch $@

.venv/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev]'
	@touch $@ .venv/.product
