PYTHON ?= python3
ARGS ?= install foo --criteria leximax
PREFIX ?= /usr/local
# Extras to install, such as plot,bench.
EXTRAS ?=
# Where apt looks for solvers. If it is empty, apt is left alone.
SOLVERS ?= /usr/lib/apt/solvers
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
PYTEST := PATH="$(CURDIR)/$(BIN):$$PATH" $(BIN)/pytest -n auto --dist worksteal

.PHONY: run install uninstall check test lowest lint soak

run: .venv/.product
	@$(BIN)/resolve $(ARGS)

# The system's Python is one that _apt can run. The first on the PATH may be in a private home.
ifeq ($(origin PYTHON),file)
install: PYTHON = $(shell /usr/bin/python3 -c 'import ensurepip, tomllib' 2>/dev/null && echo /usr/bin/python3 || echo python3)
endif
DESTDIR ?=
export PYTHON PREFIX DESTDIR EXTRAS SOLVERS

install:
	@scripts/install add

uninstall:
	@scripts/install remove

# The quick loop: the linters, and the tests that are not marked slow, with few examples of each property.
check: lint
	HYPOTHESIS_PROFILE=brief $(PYTEST) -m "not slow"

test: .venv/.dev
	$(PYTEST)

lowest: .venv/.dev
	PATH="$(CURDIR)/$(BIN):$$PATH" scripts/test-lowest

# The long check of proofs: 5,000 mid-size problems from a fresh seed, far more examples of
# each property, and every known answer in the corpus.
soak: .venv/.dev
	$(BIN)/python -m tests.moco.midsize 5000
	HYPOTHESIS_PROFILE=thorough $(PYTEST) -m hypothesis
	CORPUS_STRIDE=1 $(PYTEST) tests/integration/test_corpus.py

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy examples/*.py
	$(BIN)/lint-imports

# A .venv that is half made, or whose Python has changed, has no working pip. One that was moved has stale scripts.
ifneq ($(shell $(BIN)/python -c 'import pip' 2>/dev/null && grep -qF "$$(pwd -P)/.venv" $(BIN)/activate && echo sound),sound)
.PHONY: .venv/pyvenv.cfg
endif
.venv/pyvenv.cfg:
	@scripts/make-venv "$$PYTHON" .venv

.venv/.product: pyproject.toml .venv/pyvenv.cfg
	$(PIP) --editable .
	@touch $@

.venv/.dev: pyproject.toml .venv/pyvenv.cfg
	$(PIP) --editable '.[dev]'
	@touch $@ .venv/.product
