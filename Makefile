PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
LAYERS = model analytic optimize simulation validation report cli experiments

.PHONY: demo test lint

demo: $(VENV)/.demo
	$(BIN)/cellchain run example:car-parts --out out

test: $(VENV)/.test
	$(BIN)/pytest -n 2 --dist worksteal

# mypy finds the layers under their installed names through a link to the checkout.
lint: $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	mkdir -p .mypy-path && ln -sfn .. .mypy-path/cellchain
	cd .mypy-path && $(abspath $(BIN))/mypy --config-file ../pyproject.toml $(LAYERS:%=-p cellchain.%)
	$(BIN)/pytest -q tests/test_layers.py

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.demo: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.test: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[test]"
	touch $@

$(VENV)/.lint: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[test,lint]"
	touch $@
