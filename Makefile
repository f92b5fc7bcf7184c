PYTHON ?= python3
TORCH ?= torch
BIN := .venv/bin

.PHONY: demo test test-all test-onnx test-plain lint docs

demo: .venv/.installed
	$(BIN)/python examples/demo.py

test: .venv/.installed-dev
	$(BIN)/python -m pytest -n 2 --dist loadfile -m 'not slow'

# CI has just run `test`, so it asks for the rest alone: make test-all TESTS='-m slow'
test-all: .venv/.installed-all
	$(BIN)/python -m pytest $(TESTS)

# The real MiniLM, in a fresh environment that has no torch.
test-onnx:
	light=$$(mktemp -d) && trap 'rm -rf "$$light"' EXIT && $(PYTHON) -m venv "$$light" && \
	"$$light/bin/python" -m pip install --quiet --editable '.[onnx]' pytest pytest-timeout && \
	WITHOUT_TORCH=1 "$$light/bin/python" -m pytest tests/adapters/encoder/test_minilm.py

# The fallback for when our compiler fails.
test-plain: .venv/.installed-dev
	ALIGN_PLUGIN_PLAIN_NUMBA=1 $(BIN)/python -m pytest -n 2 --dist loadfile -m 'not slow' tests/core tests/compatibility

# mypy and import-linter cannot follow the move of adapters/ into the package, so they check a copy
# laid out as installed.
lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	typed=$$(mktemp -d) && trap 'rm -rf "$$typed"' EXIT && \
	cp -R pyproject.toml align_plugin benchmarks docs examples "$$typed" && \
	cp -R adapters "$$typed/align_plugin" && cd "$$typed" && \
	"$(CURDIR)/$(BIN)/lint-imports" --no-cache && \
	"$(CURDIR)/$(BIN)/mypy" --cache-dir "$(CURDIR)/.mypy_cache"

docs: .venv/.installed-docs
	$(BIN)/python -m sphinx --quiet --fresh-env --fail-on-warning docs site

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@ .venv/.installed

.venv/.installed-docs: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[docs]'
	touch $@ .venv/.installed

.venv/.installed-all: .venv/.installed-dev
	$(BIN)/python -m pip install --quiet --editable '.[dev,encoder,peers]' '$(TORCH)'
	touch $@
