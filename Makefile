# Each target makes the environment it needs, in $(VENV). Only Python 3.11+ must be installed.
# Pass options on with ARGS, as in: make book ARGS="--data stand-in"

PYTHON ?= python3
VENV ?= .venv
RUN = $(VENV)/$(if $(filter Windows_NT,$(OS)),Scripts,bin)/python -m
PYTEST = $(RUN) pytest --quiet --numprocesses auto --maxprocesses 8 --dist loadgroup

.PHONY: book pdf lab test test-all lint data figures numbers clean

book: $(VENV)/book.installed
	@$(RUN) infantcore book $(ARGS)

pdf: $(VENV)/book.installed
	@$(RUN) infantcore book --pdf $(ARGS)

lab: $(VENV)/book.installed
	@$(RUN) infantcore lab book $(ARGS)

data: $(VENV)/book.installed
	@$(RUN) infantcore data fetch

figures: $(VENV)/dev.installed
	@$(RUN) tests.findings.figures

numbers: $(VENV)/dev.installed
	@$(RUN) tools.renumber

test: $(VENV)/dev.installed
	@$(PYTEST) -m "not slow" $(ARGS)

test-all: test
	@$(PYTEST) -m slow $(ARGS)

lint: $(VENV)/dev.installed
	$(RUN) ruff check .
	$(RUN) ruff format --check .
	$(RUN) mypy

clean:
	rm -rf _build

$(VENV)/created:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed. Name one, as in: make book PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)
	@touch $@

$(VENV)/book.installed $(VENV)/dev.installed: $(VENV)/%.installed: $(VENV)/created pyproject.toml constraints.txt
	@echo "Installing into $(VENV). The first time takes a few minutes."
	@$(RUN) pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable ".[$*]"
	@touch $@
