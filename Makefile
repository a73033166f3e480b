PYTHON ?= python3
BIN := .venv/bin
PYTEST := $(BIN)/pytest -q -n 3 --dist loadfile --no-loadscope-reorder

.PHONY: demo test test-all lint bench scale load screenshots lock install

demo: install
	@sh .ci/system-packages pdf
	@exec $(BIN)/tocsin demo $(ARGS)

test: install
	@sh .ci/system-packages pdf browser
	$(PYTEST) -m "not long" $(ARGS)

test-all: install
	@sh .ci/system-packages pdf browser
	$(PYTEST) $(ARGS)

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	TOCSIN_DATA=.mypy_cache/data $(BIN)/mypy
	$(BIN)/lint-imports

bench: install
	$(BIN)/python tests/benchmarks/compare.py $(ARGS)

scale: install
	@sh .ci/system-packages pdf servers
	$(BIN)/python -m tests.benchmarks.certificate
	$(BIN)/python -m tests.scale $(ARGS)

load: install
	@sh .ci/system-packages pdf servers
	$(BIN)/python -m tests.load $(ARGS)

screenshots: install
	@sh .ci/system-packages pdf browser
	$(BIN)/python -m tests.browser.screenshots

# This form of lock file carries hashes and no download addresses.
lock: $(BIN)/uv
	$(BIN)/uv pip compile -q --universal --generate-hashes --no-header --no-annotate --all-extras \
		--python-version 3.11 pyproject.toml -o requirements.lock

install: .venv/installed

.venv/installed: $(BIN)/uv requirements.lock pyproject.toml
	$(BIN)/uv pip install -q --python $(BIN)/python --compile-bytecode -r requirements.lock
	$(BIN)/uv pip install -q --python $(BIN)/python --no-deps -e .
	@$(BIN)/python -m compileall -q apps hardware_agent labsite
	@touch $@

$(BIN)/uv:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Tocsin needs Python 3.11 or later: make PYTHON=python3.11")'
	@$(PYTHON) -c 'import ensurepip' 2>/dev/null || { echo "Run: sudo apt-get install -y python3-venv"; exit 1; }
	@echo "Installing into .venv"
	@$(PYTHON) -m venv .venv
	@$(BIN)/pip install -qq uv
