# Each target makes its own environment, from the versions pinned in requirements.txt.
PYTHON ?= python3
RUN := .venv-run
DEV := .venv

.PHONY: run test lint bench pins

run: $(RUN)/installed
	$(RUN)/bin/moql dashboard $(FLAGS)

test: $(DEV)/installed
	$(DEV)/bin/python -m tests.compile_kernels
	$(DEV)/bin/python -m pytest -n 2 --dist loadscope $(FLAGS)

lint: $(DEV)/installed
	$(DEV)/bin/ruff check .
	$(DEV)/bin/ruff format --check .
	$(DEV)/bin/mypy

bench: $(DEV)/installed
	$(DEV)/bin/python -m tests.benchmarks.peers $(FLAGS)

pins: $(DEV)/installed
	$(DEV)/bin/python -m pip install --quiet uv
	$(DEV)/bin/uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 \
		--no-header --no-annotate --quiet --output-file requirements.txt

$(DEV)/installed: EXTRAS := [exact,cluster,dev]
$(RUN)/installed $(DEV)/installed: pyproject.toml requirements.txt
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/python -m pip install --quiet --disable-pip-version-check --constraint requirements.txt --editable ".$(EXTRAS)"
	touch $@
