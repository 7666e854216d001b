PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready
# Users' Python keeps bytecode, and without it each of the tests' subprocesses compiles the package.
PYTEST := PYTHONDONTWRITEBYTECODE= $(BIN)/pytest -q -n auto --maxprocesses 8 --dist worksteal

.PHONY: run test test-slow test-r lint format paper leaderboard train bench install-check schema constraints

run: $(READY)
	$(BIN)/stdfsim run configs/student2.yaml

test: $(READY)
	$(PYTEST) -m 'not slow and not r'

test-slow: $(READY)
	$(PYTEST) -m 'slow and not r'

test-r: $(READY)
	$(PYTEST) -m r

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo

format: $(READY)
	$(BIN)/ruff check --fix .
	$(BIN)/ruff format .

paper: $(READY)
	$(BIN)/stdfsim run configs
	$(BIN)/stdfsim report

leaderboard: $(READY)
	$(BIN)/stdfsim run configs/leaderboard --out results/leaderboard
	$(BIN)/stdfsim report --results results/leaderboard

train: $(READY)
	$(BIN)/pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable '.[train]'
	$(BIN)/python -m training

bench: $(READY)
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m benchmarks $(SECTIONS)

install-check: $(READY)
	PYTHON=$(abspath $(BIN)/python) bash .ci/install-check

schema: $(READY)
	$(BIN)/stdfsim schema > configs/stdfsim.schema.json

constraints: $(READY)
	$(BIN)/pip install --quiet --upgrade --upgrade-strategy eager --editable '.[dev,train]'
	{ head -n 1 constraints.txt; $(BIN)/pip freeze --exclude-editable; } > .venv/constraints.txt
	mv .venv/constraints.txt constraints.txt

# The dev extra includes the cluster and data extras.
$(READY): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "stdfsim needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable '.[dev]'
	touch $@
