PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed

.PHONY: run test lint translations docs screenshots bench speed installs kills

run: $(READY)
	$(BIN)/spindlewise train

# More workers than a small PC has cores, since many tests only wait for an emulator.
# A worker that is done takes tests from the others, so that none is left with a row of long ones.
# Where bytecode is switched off, every process that a test starts would compile the source anew.
test: $(READY)
	PYTHONDONTWRITEBYTECODE= OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -q -n 6 --dist worksteal

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy --platform win32 --cache-dir .mypy_cache/win32
	$(BIN)/lint-imports

# LANGUAGE_CODE=de starts a new one.
translations: $(READY)
	$(BIN)/python -m tests.support.catalogues $(LANGUAGE_CODE)

docs: $(READY)
	$(BIN)/python -m tests.support.api_page

screenshots: $(READY)
	$(BIN)/python -m tests.snapshots

bench: $(READY)
	$(BIN)/python -m benchmarks.accuracy
	$(BIN)/python -m benchmarks.signals
	$(BIN)/python -m benchmarks.fc
	$(BIN)/python -m benchmarks.balancing
	$(BIN)/python -m benchmarks.no_phase
	$(BIN)/python -m benchmarks.condition
	$(BIN)/python -m benchmarks.files 10000
	$(BIN)/python -m benchmarks.limits

# The peers get an environment of their own, so that nothing else comes to lean on them.
speed:
	$(PYTHON) -m venv .venv-peers
	.venv-peers/bin/python -m pip install --quiet --disable-pip-version-check --editable ".[peers]"
	OPENBLAS_NUM_THREADS=1 .venv-peers/bin/python -W ignore -m benchmarks.speed $(LIVE_S)

installs: $(READY)
	$(BIN)/python -m tests.support.installs

kills: $(READY)
	$(BIN)/python -m tests.support.kills 500

$(READY): pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[dev]"
	touch $@
