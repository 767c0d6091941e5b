PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint benchmark docs

demo: .venv/.product
	$(BIN)/gridkeeper demo

# Compiled first, since many tests start a process, which may be told not to keep bytecode.
test: .venv/.tools
	$(BIN)/python -m compileall -q src
	$(BIN)/pytest --numprocesses=auto --maxprocesses=4

lint: .venv/.tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

benchmark: .venv/.tools
	$(BIN)/python benchmarks/startup.py
	$(BIN)/python benchmarks/fitting.py
	$(BIN)/python benchmarks/large_log.py
	$(BIN)/python benchmarks/criticality.py $(wildcard ../shared/data/cases)
	$(BIN)/python benchmarks/radial.py $(wildcard ../shared/data/opendss-8500)
	$(BIN)/python benchmarks/inspection.py
	$(BIN)/python benchmarks/connectivity.py ../shared/data/cases
	$(BIN)/python benchmarks/cascade.py ../shared/data/cases
	$(BIN)/python benchmarks/programme.py

docs: .venv/.product
	$(BIN)/python docs/reference.py

.venv/.product: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt -e .
	touch $@

.venv/.tools: .venv/.product
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt -e ".[dev]"
	touch $@
