# Every target sets up what it needs in .venv. Only Python 3.11 or later and a C compiler are assumed.
PYTHON ?= python3
BIN := .venv/bin
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: demo test lint bench docs differential fuzz

demo: .venv/has-plot
	@mkdir -p build/demo
	$(BIN)/nkf build examples/pendulum.nt -o build/demo
	$(BIN)/nkf simulate examples/pendulum.nt --set L=0.5 --init theta=30deg \
	    --steps 1000 --dt 0.01 -o build/demo/swing.csv
	$(BIN)/nkf run examples/pendulum.nt build/demo/swing.csv --init theta=60deg:0.3 --init omega=0:0.01 \
	    --plot build/demo/swing.png

# The tests start nkf hundreds of times, so its bytecode is written even where Python would not.
test: .venv/has-test
	@$(BIN)/python -m compileall -q nkf
	$(BIN)/pytest -n auto $(PYTEST_FLAGS)

lint: .venv/has-test .venv/has-lint
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/basedpyright
	$(BIN)/lint-imports

bench: .venv/has-bench
	$(BIN)/python -m bench $(BENCH_FLAGS)

docs: .venv/has-test
	$(BIN)/python scripts/refresh_docs.py

differential: .venv/has-test
	PYTHONPATH=test $(BIN)/python -m differential --models 2000 --jobs 2

fuzz: .venv/has-fuzz
	$(BIN)/python scripts/fuzz_newton.py build/fuzz/newton -max_total_time=600
	$(BIN)/python scripts/fuzz_logs.py build/fuzz/logs -max_total_time=600

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[$*]'
	@touch $@
