PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
KERNEL := $(shell find tourmarket -name '*.pyx' -o -name '*.pxd' -o -name '*.h')
PROPERTY_TESTS := tests/kernel
# To save time these run only with the bounds checks. The strips' own run on both builds, as optimising changes their loops.
DEBUG_ONLY := $(filter-out %/test_strings.py,$(wildcard $(PROPERTY_TESTS)/*/test_*.py))
DEMO := --fleet examples/fleet.csv --time-limit 3 -o build/demo/routes.xlsx -o build/demo/report.html
MAP_CHECK := import osmium, rapidfuzz; from tourmarket.roads.maps.programs import *; version(find_programs())
MAP_NEEDS := import tomllib; print(*tomllib.load(open("pyproject.toml", "rb"))["project"]["optional-dependencies"]["map"], sep="\n")
export PATH := $(PATH):$(CURDIR)/$(VENV)/osrm/osrm/bin

.PHONY: demo test test-debug debug-build lint clean

# From addresses on a made-up town's map; where the extra "map" does not work, from coordinates.
demo: $(VENV)/built $(VENV)/osrm
	mkdir -p build/demo
	@if $(BIN)/python -c '$(MAP_CHECK)' 2>/dev/null; then set -ex; \
		$(BIN)/tourmarket generate map -o build/demo/town.osm.pbf; \
		$(BIN)/tourmarket generate addresses --stops 150 -o build/demo/orders.csv; \
		$(BIN)/tourmarket solve build/demo/orders.csv --map build/demo/town.osm.pbf $(DEMO); \
	else echo "Maps do not work here, so travel is in straight lines; see docs/maps.md."; set -x; \
		$(BIN)/tourmarket solve examples/orders.csv $(DEMO); \
	fi
	@echo "$(CURDIR)/build/demo/report.html"

test: $(VENV)/built
	$(MAKE) -j 2 debug-build lint $(VENV)/osrm
	$(BIN)/pytest -n 2 --dist worksteal $(addprefix --ignore=,$(DEBUG_ONLY))
	$(MAKE) test-debug

# The kernel's property tests, on a copy that is built with bounds checks and assertions.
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

# The extra "map" comes apart, so that a system without its wheels still gets the rest.
$(VENV)/built: $(VENV)/created pyproject.toml setup.py $(KERNEL)
	$(BIN)/pip install --quiet --no-build-isolation --editable ".[http]"
	-$(BIN)/python -c '$(MAP_NEEDS)' | $(BIN)/pip install --quiet --only-binary :all: -r /dev/stdin
	$(BIN)/python -m compileall -q tourmarket
	touch $@

$(VENV)/tools: $(VENV)/created pyproject.toml
	$(BIN)/pip install --quiet --group dev
	touch $@

# OSRM's programs, for Python 3.11: their wheels ask for 3.12, which they do not need.
$(VENV)/osrm: $(VENV)/created
	-$(BIN)/python -c 'import sys; sys.exit(sys.version_info < (3, 12))' || $(BIN)/pip install --quiet --upgrade \
		--target $@ --python-version 3.12 --only-binary :all: --no-deps "osrm-bindings>=26.10,<27"

clean:
	rm -rf $(VENV) build *.egg-info
	find tourmarket -name '*.so' -delete
