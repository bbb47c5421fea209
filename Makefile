PYTHON ?= python3
BIN := .venv/bin
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist loadfile
FOR_TESTING := --quiet -r requirements.txt --editable ".[dev]"

.PHONY: run test test-quick check lock

run: .venv/for-running
	$(BIN)/profmon $(FLAGS)

test: .venv/for-testing
	$(PYTEST) $(FLAGS)

test-quick: .venv/for-testing
	$(PYTEST) -m "not slow" $(FLAGS)

check: .venv/for-testing
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Pins every package that running needs, for any platform.
lock: .venv/for-testing
	$(BIN)/uv pip compile pyproject.toml --quiet --universal --python-version 3.11 --no-annotate \
		--custom-compile-command "make lock" --output-file requirements.txt

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/for-running: requirements.txt pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --requirement requirements.txt --editable .
	touch $@

# uv is minutes quicker here; pip is for machines whose index only pip knows.
.venv/for-testing: requirements.txt pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv pip install --python $(BIN)/python $(FOR_TESTING) || $(BIN)/python -m pip install $(FOR_TESTING)
	touch $@ .venv/for-running
