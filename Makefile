PYTHON ?= python3
BIN := .venv/bin
PYTEST := $(BIN)/pytest --numprocesses=auto --maxprocesses=4 --dist=loadgroup
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt

.PHONY: app demo test thorough validate mutation lint benchmark docs pictures site coverage lowest

demo: .venv/.product
	$(BIN)/gridkeeper demo

app: .venv/.product
	$(BIN)/gridkeeper app

test: .venv/.tools
	$(PYTEST) -m "not thorough"

thorough: .venv/.tools
	$(PYTEST) -m "thorough and not exhaustive"

validate: .venv/.tools
	$(PYTEST)

mutation: .venv/.tools
	$(BIN)/python tests/mutation $(MODULES)

lint: .venv/.tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

benchmark: .venv/.tools
	$(BIN)/python benchmarks/startup.py
	$(BIN)/python benchmarks/against_release.py d9aeb8b
	$(BIN)/python benchmarks/fitting.py
	$(BIN)/python benchmarks/large_log.py
	$(BIN)/python benchmarks/preview.py
	$(BIN)/python benchmarks/criticality.py $(wildcard ../shared/data/cases)
	$(INSTALL) --no-deps assetra xarray
	$(BIN)/python benchmarks/adequacy.py $(wildcard ../shared/data)
	$(BIN)/python benchmarks/radial.py $(wildcard ../shared/data/opendss-8500)
	$(BIN)/python benchmarks/gis.py
	$(BIN)/python benchmarks/inspection.py
	$(BIN)/python benchmarks/connectivity.py ../shared/data/cases
	$(BIN)/python benchmarks/cascade.py ../shared/data/cases
	$(BIN)/python benchmarks/programme.py
	$(BIN)/python benchmarks/cluster.py

docs: .venv/.product
	$(BIN)/python docs/reference.py

pictures: .venv/.tools
	$(BIN)/python docs/pictures.py

site: .venv/.tools
	$(BIN)/mkdocs build --strict --quiet

coverage: .venv/.tools
	$(PYTEST) --cov --cov-report=term

lowest: .venv/.product
	$(PYTHON) .ci/lowest.py

.venv/.product: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(INSTALL) -e ".[gis]"
	touch $@

.venv/.tools: .venv/.product
	$(INSTALL) -e ".[dev]"
	touch $@
