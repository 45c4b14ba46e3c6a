PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint benchmarks pictures

run: .venv/installed
	$(BIN)/hedgelab

test: .venv/installed-dev
	$(BIN)/pytest --numprocesses 2 --dist worksteal

lint: .venv/installed-dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/hadolint Dockerfile
	.ci/types

benchmarks: .venv/installed-dev .peers/installed
	$(BIN)/python benchmarks/run.py

pictures: .venv/installed-dev
	$(BIN)/python benchmarks/pictures.py

$(BIN)/python:
	@$(PYTHON) deploy/supported.py
	$(PYTHON) -m venv .venv

.venv/installed: requirements.txt pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -r requirements.txt
	touch $@

.venv/installed-dev: requirements-dev.txt .venv/installed
	$(BIN)/python -m pip install -q -r requirements-dev.txt
	touch $@

# FinancePy pins an older Numba, so it gets an environment of its own.
.peers/installed:
	$(PYTHON) -m venv .peers
	.peers/bin/python -m pip install -q financepy==1.1.2
	touch $@
