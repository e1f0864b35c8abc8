PYTHON ?= $(shell command -v python3.11 || command -v python3)
PORT ?= 8000
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check

# The demo has a home of its own, so that it never meets real data.
ifeq ($(shell id -u),0)
DEMO_HOME := /var/lib/citygate-demo
else
DEMO_HOME := $${XDG_DATA_HOME:-$$HOME/.local/share}/citygate-demo
endif

.PHONY: demo install test lint bench drill pins

demo: install
	@CITYGATE_HOME="$${CITYGATE_HOME:-$(DEMO_HOME)}" exec $(BIN)/python manage.py serve --demo --port $(PORT)

install: .venv/installed

test: .venv/installed-dev
	$(BIN)/python -m pytest --numprocesses=auto --maxprocesses=4 --dist=worksteal $(ARGS)

lint: .venv/installed-dev
	$(BIN)/ruff format --check .
	$(BIN)/ruff check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python manage.py makemigrations --check --dry-run

# Outside CI. For less of it: make bench ARGS="--sizes 1000 --jobs settle"
bench: .venv/installed-dev
	@$(BIN)/python -m tests.benchmarks $(ARGS)

# The long fault drill, also outside CI: docs/faults.md.
drill: .venv/installed-dev
	@$(BIN)/python -m tests.faults $(ARGS)

# Rewrites both requirements files from pyproject.toml and the versions now in .venv.
pins:
	$(BIN)/python -m tests.pins

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Citygate needs Python 3.11 or later.")'
	$(PYTHON) -m venv .venv

.venv/installed: requirements.txt | $(BIN)/pip
	@echo "Installing into .venv"
	$(INSTALL) --requirement requirements.txt
	$(INSTALL) --no-deps --editable .
	@touch $@

.venv/installed-dev: requirements-dev.txt .venv/installed
	$(INSTALL) --requirement requirements-dev.txt
	@touch $@
