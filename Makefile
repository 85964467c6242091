PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: test demo lint crossval

test: $(VENV)/.has-test
	OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 $(BIN)/python -m pytest -q -n auto

demo: $(VENV)/.has-package
	$(BIN)/python -m demo

lint: $(VENV)/.has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# SUITES="stream bootstrap" runs only those suites.
crossval: $(VENV)/.has-crossval $(VENV)/.has-test
	$(BIN)/python -m r_crossval live $(SUITES)

$(VENV)/.has-package: setup.cfg
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install -q -e .
	touch $@

$(VENV)/.has-%: $(VENV)/.has-package
	$(BIN)/python -m pip install -q -e ".[$*]"
	touch $@
