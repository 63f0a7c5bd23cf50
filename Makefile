# Each target makes its own environment, from the versions pinned in requirements.txt.
ifeq ($(OS),Windows_NT)
PYTHON ?= python
BIN := Scripts
else
PYTHON ?= python3
BIN := bin
endif
RUN := .venv-run
DEV := .venv

.PHONY: run test lint bench pins

run: $(RUN)/installed
	$(RUN)/$(BIN)/moql dashboard $(FLAGS)

test: $(DEV)/installed
	$(DEV)/$(BIN)/python -m tests.compile_kernels
	$(DEV)/$(BIN)/python -m pytest -n 2 --dist loadscope --no-loadscope-reorder $(FLAGS)

lint: $(DEV)/installed
	$(DEV)/$(BIN)/ruff check .
	$(DEV)/$(BIN)/ruff format --check .
	$(DEV)/$(BIN)/mypy

bench: $(DEV)/installed
	$(DEV)/$(BIN)/python -m tests.benchmarks.peers $(FLAGS)

pins: $(DEV)/installed
	$(DEV)/$(BIN)/python -m pip install --quiet uv
	$(DEV)/$(BIN)/uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 \
		--no-header --no-annotate --quiet --output-file requirements.txt

$(DEV)/installed: EXTRAS := [exact,gym,cluster,dev]
$(RUN)/installed $(DEV)/installed: pyproject.toml requirements.txt
	$(PYTHON) -m venv $(@D)
	$(@D)/$(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint requirements.txt --editable ".$(EXTRAS)"
	touch $@
