PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: test demo lint crossval bench coverage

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

# ONLY=morris runs the workloads whose name contains that.
bench: $(VENV)/.has-bench
	$(BIN)/python -m benchmarks.speed "$(ONLY)"

coverage: $(VENV)/.has-package
	$(BIN)/python -m benchmarks.intervals

$(VENV)/.has-package: setup.cfg
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install -q -e .
	touch $@

$(VENV)/.has-%: $(VENV)/.has-package
	$(BIN)/python -m pip install -q -e ".[$*]"
	touch $@
