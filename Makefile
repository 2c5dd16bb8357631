PYTHON ?= python3
BIN := .venv/bin
BENCHMARKS := $(patsubst tests/benchmarks/bench_%.py,%,$(sort $(wildcard tests/benchmarks/bench_*.py)))
ONLY ?= $(BENCHMARKS)

.PHONY: run test lint bench

run: .venv/.run
	$(BIN)/peakpi demo $(ARGS)

test: .venv/.dev
	$(BIN)/pytest -n 2 $(ARGS)

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/.bench
	@echo 'All take about an hour, on a quiet machine. To pick some: make bench ONLY="appliance history"'
	@echo 'There are: $(BENCHMARKS)'
	@failed=; for name in $(ONLY); do \
		printf '\n== %s\n' $$name; began=$$(date +%s); \
		OMP_NUM_THREADS=1 $(BIN)/python -m tests.benchmarks.bench_$$name $(ARGS) || failed="$$failed $$name"; \
		echo "($$(($$(date +%s) - began)) s)"; \
	done; test -z "$$failed" || { echo "Failed:$$failed"; exit 1; }

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --no-compile --editable .
	touch $@

.venv/.dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --no-compile --editable '.[dev]'
	touch $@ .venv/.run

.venv/.bench: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --no-compile --editable '.[dev,bench]'
	touch $@ .venv/.dev .venv/.run
