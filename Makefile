PYTHON ?= python3
BIN := .venv/bin
METHODS := alonso,tryfou,dixon,nava,wei,scheirer

.PHONY: demo install test lint check-install sample picture evidence

demo: install
	$(BIN)/python run.py -m algo=$(METHODS) dataset=demo
	$(BIN)/python report.py

install: .venv/.installed

test: .venv/.installed-dev
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n auto --dist worksteal

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/pyright

# A wheel and a git URL, each in a new environment on Python 3.11 and 3.13.
check-install:
	bash .ci/check-install

# reports/sample, from the real samples in $BPMBENCH_DATA. Uncached, so that its times are this machine's.
sample: install
	rm -rf runs/sample
	$(BIN)/python run.py -m algo=$(METHODS),librosa dataset=ballroom,songs,edm_tr9,gtzan \
		cache=false hydra.sweep.dir=runs/sample
	$(BIN)/python report.py runs/sample --summary --out reports/sample

# The README's picture, from the runs of `make sample`. As root, Chromium starts only without its sandbox.
picture:
	$(BIN)/python report.py runs/sample --out .cache/picture
	chromium --headless $(if $(filter 0,$(shell id -u)),--no-sandbox) --disable-gpu --disable-background-networking \
		--disable-component-update --disable-quic --disable-sync --no-first-run --user-data-dir=.cache/chromium \
		--hide-scrollbars --window-size=1280,720 --screenshot=docs/report.png "file://$(CURDIR)/.cache/picture/index.html"

# The tables in docs/algorithms, from the real samples.
evidence: install
	rm -rf runs/evidence
	$(BIN)/python run.py -m +experiment=ablation dataset=gtzan hydra.sweep.dir=runs/evidence
	$(BIN)/python benchmarks/evidence.py runs/evidence

$(BIN)/python:
	@$(PYTHON) -c 'import sys; (3, 11) <= sys.version_info < (3, 14) or sys.exit("bpmbench needs Python 3.11 to 3.13: try make PYTHON=python3.13")'
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e .
	touch $@

.venv/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e ".[dev]"
	touch .venv/.installed $@
