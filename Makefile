PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
KERNEL := $(shell find tourmarket -name '*.pyx' -o -name '*.pxd' -o -name '*.h')
PROPERTY_TESTS := tests/kernel

.PHONY: demo test test-debug debug-build lint clean

demo: $(VENV)/built
	mkdir -p build/demo
	$(BIN)/tourmarket solve examples/orders.csv --fleet examples/fleet.csv --time-limit 3 \
		-o build/demo/routes.xlsx -o build/demo/report.html
	@echo "$(CURDIR)/build/demo/report.html"

test: $(VENV)/built
	$(MAKE) -j 2 debug-build lint $(VENV)/osrm
	$(BIN)/pytest -n 2 --dist worksteal
	$(MAKE) test-debug

# The kernel's property tests again, on a copy that is built with bounds checks and assertions.
test-debug: debug-build $(VENV)/tools
	TOURMARKET_DEBUG=1 $(BIN)/pytest -n 2 --dist worksteal --import-mode importlib \
		-o pythonpath="build/debug/lib ." $(PROPERTY_TESTS)

debug-build: $(VENV)/built
	TOURMARKET_DEBUG=1 $(BIN)/python setup.py --quiet build --build-base build/debug --build-lib build/debug/lib

lint: $(VENV)/built $(VENV)/tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PATH="$(BIN):$$PATH" cython-lint $(filter-out %.h,$(KERNEL))
	$(BIN)/mypy
	$(BIN)/lint-imports

$(VENV)/created:
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --upgrade "pip>=25.1" "setuptools>=77" "cython>=3.1"
	touch $@

$(VENV)/built: $(VENV)/created pyproject.toml setup.py $(KERNEL)
	$(BIN)/pip install --quiet --no-build-isolation --editable ".[http,map]"
	$(BIN)/python -m compileall -q tourmarket
	touch $@

$(VENV)/tools: $(VENV)/created pyproject.toml
	$(BIN)/pip install --quiet --group dev
	touch $@

# OSRM's programs. Its wheels ask for Python 3.12, which they do not need. Without them, their tests skip.
$(VENV)/osrm: $(VENV)/created
	-$(BIN)/pip install --quiet --upgrade --target $@ --python-version 3.12 --only-binary :all: --no-deps \
		"osrm-bindings>=26.10,<27"

clean:
	rm -rf $(VENV) build *.egg-info
	find tourmarket -name '*.so' -delete
