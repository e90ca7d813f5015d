# The Python package. These targets need Python 3.11 with venv; `make test` does not.
PYTHON ?= python3
VENV = build/venv
PYTHON_TOOLS = ruff==0.17.8 mypy==2.5.0 pytest==9.2.0 pandas pandas-stubs hatchling

.PHONY: test-python lint-python

$(VENV)/tools:
	$(PYTHON) -m venv $(VENV)
	$(VENV)/bin/pip install -q $(PYTHON_TOOLS)
	touch $@

# It installs the package as a user does, with the machine's Go out of sight.
test-python: $(VENV)/tools
	path=$$(echo "$$PATH" | tr : '\n' | while read -r dir; do [ -x "$$dir/go" ] || echo "$$dir"; done | paste -sd:); \
		env -u GOROOT PATH="$$path" $(VENV)/bin/pip install -q --force-reinstall --no-deps .
	$(VENV)/bin/pytest -q -p no:cacheprovider

lint-python: $(VENV)/tools
	$(VENV)/bin/ruff check --no-cache .
	$(VENV)/bin/ruff format --no-cache --check .
	$(VENV)/bin/mypy --cache-dir build/mypy python/kinetic python/*.py

wheel-%:
	KINETIC_PLATFORM=$* $(PYTHON) -m pip wheel -q --no-deps --wheel-dir dist .
