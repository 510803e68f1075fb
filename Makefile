PYTHON ?= python3
BIN := .venv/bin
# maturin and PyO3 find the interpreter through these.
export VIRTUAL_ENV := $(CURDIR)/.venv
export PATH := $(VIRTUAL_ENV)/bin:$(PATH)
unexport CONDA_PREFIX

.PHONY: docs figures build demo test test-minimum lint format bench wheel

build: .venv/installed
	$(BIN)/maturin develop --release --skip-install --quiet

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet "pip>=25.1"
	$(BIN)/python -m pip install --quiet --group dev
	$(BIN)/maturin develop --release --extras cloud,dask --quiet
	touch $@

demo: build
	$(BIN)/wearout plan examples/cylinder_liners.csv --preventive-cost 20000 --failure-cost 80000

test: build
	cargo test --quiet --locked -p wearout-core
	$(BIN)/pytest -q

# The wheel, in an environment of its own that has the least version of each dependency.
test-minimum: build
	rm -rf target/minimum
	$(PYTHON) -m venv target/minimum
	$(BIN)/maturin build --release --quiet --out target/minimum
	$(BIN)/python .ci/minimum_versions.py > target/minimum/constraints.txt
	$(BIN)/python -m pip --python target/minimum/bin/python install --quiet --constraint target/minimum/constraints.txt \
		--group test "$$(ls target/minimum/*.whl)[cloud,dask]"
	target/minimum/bin/python -m pytest -q $(or $(TESTS),tests)

lint: build
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	cargo fmt --all --check
	cargo clippy --quiet --locked --workspace --all-targets -- -D warnings
	$(BIN)/mypy
	$(BIN)/python -m mypy.stubtest wearout._core

format: .venv/installed
	$(BIN)/ruff check --fix-only --quiet .
	$(BIN)/ruff format --quiet .
	cargo fmt --all

bench: build
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q benches $(BENCH_FLAGS)

docs: build
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build

figures: build
	$(BIN)/python docs/figures.py

wheel: .venv/installed
	$(BIN)/maturin build --release --out dist
