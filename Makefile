PYTHON ?= python3
BIN := .venv/bin
# A target installs only what it needs: $(WITH)-dev stands for the package with its extra `dev`.
WITH := .venv/ready
PYTEST := $(BIN)/pytest -q -n auto --maxprocesses 8 --dist worksteal
# uv leaves bytecode to the first import. If that kept none, every process would compile it again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test test-slow test-r lint format docs figures paper leaderboard train bench \
	install-check schema constraints

run: $(WITH)-none
	$(BIN)/stdfsim run configs/student2.yaml

test: $(WITH)-dev
	$(PYTEST) -m 'not slow and not r'

test-slow: $(WITH)-dev $(WITH)-train
	$(PYTEST) -m 'slow and not r'

test-r: $(WITH)-dev
	$(PYTEST) -m r

lint: $(WITH)-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo

format: $(WITH)-dev
	$(BIN)/ruff check --fix .
	$(BIN)/ruff format .

docs: $(WITH)-docs
	$(BIN)/python -m sphinx -q -W --keep-going -b html docs docs/_build/html

figures: $(WITH)-dev
	$(BIN)/python -m tests.manual

paper: $(WITH)-data
	$(BIN)/stdfsim run configs
	$(BIN)/stdfsim report

leaderboard: $(WITH)-data
	$(BIN)/stdfsim run configs/leaderboard --out results/leaderboard
	$(BIN)/stdfsim report --results results/leaderboard

train: $(WITH)-train
	$(BIN)/python -m training

bench: $(WITH)-data
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m benchmarks $(SECTIONS) $(if $(AGAINST),--against $(AGAINST))

install-check: $(WITH)-dev
	PYTHON=$(abspath $(BIN)/python) bash .ci/install-check

schema: $(WITH)-none
	$(BIN)/stdfsim schema > configs/stdfsim.schema.json

# Intel Macs need an older numba, and with it an older llvmlite and NumPy.
constraints: $(WITH)-none
	$(BIN)/pip install --quiet --upgrade --upgrade-strategy eager uv --editable '.[dev,docs,train]'
	{ head -n 1 constraints.txt; $(BIN)/pip freeze --exclude-editable; } | sed -E \
		"s/^(llvmlite|numba|numpy)==.*/&; sys_platform != 'darwin' or platform_machine != 'x86_64'/" \
		> .venv/constraints.txt
	mv .venv/constraints.txt constraints.txt

$(WITH)-%: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "stdfsim needs Python 3.11 or later: make PYTHON=python3.11")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/python scripts/install.py $(filter-out none,$*)
	touch $@
