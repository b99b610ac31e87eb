# Each target makes the environment that it needs, under .venv/. PYTHON must be 3.11 or later.
PYTHON ?= python3
CORE := .venv/core
FULL := .venv/full
PLAIN := .venv/plain
PYTEST := -m pytest -q --numprocesses auto --maxprocesses 8 --dist loadfile

.PHONY: demo test test-without-numba lint docs bench validate clean

demo: $(CORE)/ready
	@$(CORE)/bin/subgraphdsl demo

test: $(FULL)/ready
	$(FULL)/bin/python $(PYTEST)

# The tests that bear on the choice of a back end, where there is no compiled one to choose.
test-without-numba: $(PLAIN)/ready
	$(PLAIN)/bin/python -c "import importlib.util as u; assert not u.find_spec('numba')"
	$(PLAIN)/bin/python $(PYTEST) tests/counting tests/released

lint: $(FULL)/ready
	$(FULL)/bin/ruff check .
	$(FULL)/bin/ruff format --check .
	$(FULL)/bin/lint-imports --no-cache
	$(FULL)/bin/mypy

# The manual as a site. A warning, such as one of a broken link, is an error.
docs: $(FULL)/ready
	$(FULL)/bin/sphinx-build --fail-on-warning --fresh-env --quiet docs build/docs
	@echo "Open build/docs/index.html"

bench: $(FULL)/ready
	$(FULL)/bin/python -m tests.benchmarks.scale
	$(FULL)/bin/python -m tests.benchmarks.options
	$(FULL)/bin/python -m tests.benchmarks.releases 8c23818
	$(FULL)/bin/python -m tests.benchmarks.reading
	$(FULL)/bin/python -m tests.benchmarks.beyond_motifs

validate: $(FULL)/ready
	$(FULL)/bin/python -m tests.benchmarks.validation

clean:
	rm -rf .venv build docs/gallery

$(CORE)/ready: PACKAGES := .
$(FULL)/ready: PACKAGES := ".[test,lint,docs]"
$(PLAIN)/ready: PACKAGES := ".[plot,graphs,dask,igraph]" pytest pytest-xdist hypothesis
TOO_OLD := subgraphdsl needs Python 3.11 or later. Name one, as in: make demo PYTHON=python3.12

# An environment that never became ready is made afresh, since another Python may have begun it.
.venv/%/ready: pyproject.toml
	@test -f $@ || $(PYTHON) -c 'import sys; sys.version_info < (3, 11) and sys.exit("$(TOO_OLD)")'
	test -f $@ || $(PYTHON) -m venv --clear $(@D)
	$(@D)/bin/python -m pip install --quiet --disable-pip-version-check --editable $(PACKAGES)
	@touch $@
