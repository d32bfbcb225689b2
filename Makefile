PYTHON ?= python3
BIN := .venv/bin
PORT ?= 8000
WORKERS ?= auto
PYTEST := $(BIN)/python -m pytest -n $(WORKERS) --maxprocesses 4 --dist loadfile --no-loadscope-reorder

.PHONY: demo test quick lint

demo: .venv/installed
	$(BIN)/zsl demo --port $(PORT)

test: .venv/installed-test
	$(PYTEST) $(ARGS)

quick: .venv/installed-test
	$(PYTEST) -m "not browser and not services and not slow" $(ARGS)

lint: .venv/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/djlint templates --check --lint
	$(BIN)/lint-imports
	ZSL_HOME=.venv/home $(BIN)/mypy
	ZSL_HOME=.venv/home $(BIN)/zsl makemigrations --check --dry-run

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -c constraints.txt -e .
	touch $@

.venv/installed-%: .venv/installed
	$(BIN)/python -m pip install --quiet -c constraints.txt -e ".[$*]"
	touch $@
