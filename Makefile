PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)

.PHONY: demo test quick lint lock stubs

demo: .venv/runtime
	$(BIN)/python scripts/demo.py

test: .venv/development
	$(BIN)/pytest --numprocesses 2 --dist loadfile $(TESTS)

quick: .venv/development
	$(BIN)/pytest --numprocesses 2 --dist loadfile -m "not slow" --exitfirst

lint: .venv/development
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

stubs: .venv/development
	$(BIN)/buf lint protos
	$(BIN)/python scripts/stubs.py

lock: .venv/created
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate --all-extras \
		--group test --group lint --group benchmark pyproject.toml --output-file requirements.lock

.venv/created:
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet uv
	touch $@

.venv/runtime: .venv/created pyproject.toml requirements.lock
	$(BIN)/uv pip install --quiet --compile-bytecode --python .venv --constraints requirements.lock --editable .
	touch $@

.venv/development: .venv/runtime
	$(BIN)/uv pip install --quiet --compile-bytecode --python .venv --requirements requirements.lock
	touch $@
