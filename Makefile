PYTHON ?= python3
BIN := .venv/bin

.PHONY: audit test lint sweep derive errata benchmark mutation

audit: .venv/installed
	$(BIN)/kenzan audit

test: lint
	$(BIN)/pytest -q -n auto --dist loadfile

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

sweep: .venv/installed
	$(BIN)/pytest -q -n auto --dist worksteal -m sweep

derive: .venv/installed
	$(BIN)/kenzan derive

errata: .venv/installed
	$(BIN)/python -m kenzan.report._errata docs/errata.md

mutation: .venv/installed
	$(BIN)/python -m trust.mutation

benchmark: .venv/installed
	$(BIN)/python -m benchmarks --write

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[dev]"
	touch $@
