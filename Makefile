# Every target sets up what it needs, in .venv.
PYTHON ?= python3
BIN := $(CURDIR)/.venv/bin
export PATH := $(BIN):$(PATH)
NBDEV_TEST := MPLBACKEND=agg OMP_NUM_THREADS=1 TQDM_DISABLE=1 $(BIN)/python site_tools/try_pages.py
PYTEST := OMP_NUM_THREADS=1 $(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal
# The pages that take tens of seconds, as a regular expression. make test leaves them to make test-sweeps.
SLOW_PAGES := large_jobs|[0-9]+_drift_kriging|[0-9]+_bernstein
BENCHMARKS ?= studies kriging_accuracy bands bands_simulated rain years curve_statistics screening filling kriging_speed \
  many_regions large_networks multivariate_accuracy cokriging_speed \
  fhdgm_coverage fhdgm_covariates fhdgm_rivals fhdgm_speed bernstein_calibration bernstein_pm10 \
  bernstein_speed clustering weighted_estimates correlation_test reading live_maps scaling us_map

.PHONY: demo test test-pages test-code test-sweeps sweep-pages sweep-code test-shared lint export check-export check-install check-minimum run lab docs bench clean

demo: .venv/.runtime ## Krige the bundled data, and write demo/colorado.nc and demo/colorado.png
	$(BIN)/python -m spfda --out demo/colorado

test: .venv/.dev ## Run the notebooks and the tests that need nothing beside this folder
	$(MAKE) --no-print-directory --jobs 2 test-pages test-code

test-pages: .venv/.dev ## Run the notebooks alone
	$(NBDEV_TEST) --skip_file_re '^([_.]|$(SLOW_PAGES))'

test-code: .venv/.dev ## Run the tests alone
	$(PYTEST) -m "not study and not shared and not sweep"

test-sweeps: .venv/.dev ## Run what make test leaves out: the other cases of each sweep, and the slowest checks
	$(MAKE) --no-print-directory --jobs 2 sweep-pages sweep-code

sweep-pages: .venv/.dev
	$(NBDEV_TEST) --file_re '^($(SLOW_PAGES))'

sweep-code: .venv/.dev
	$(PYTEST) -m "sweep and not study and not shared"

test-shared: .venv/.dev ## Run the tests that need the files in SPFDA_SHARED, and the case studies
	@test -d "$(SPFDA_SHARED)" || { echo "Set SPFDA_SHARED to the folder that holds reference/, data/ and upstream/."; exit 1; }
	SPFDA_DATA="$(SPFDA_SHARED)/upstream" $(NBDEV_TEST) --path nbs/case_studies --ignore_fname none --skip_file_glob us_map.ipynb
	$(PYTEST) -m shared

lint: .venv/.dev ## Check style and types
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/deno lint spfda/bundled/viewer.js
	$(BIN)/deno fmt --check --line-width 120 spfda/bundled/viewer.js

export: .venv/.dev ## Write spfda/ from the notebooks
	$(BIN)/nbdev_export

check-export: .venv/.dev ## Fail if spfda/ is not what the notebooks export, or if nbdev's commands change a file
	bash .ci/check-export

check-install: .venv/.dev ## Install the last commit as a wheel and by URL, and draw the map outside the checkout
	bash .ci/check-install

check-minimum: .venv/.dev ## Install the oldest versions that settings.ini allows, and try every model with them
	bash .ci/check-minimum

run: export ## Store fresh outputs in notebooks: make run NB=nbs/source/11_kriging/492_kriging.ipynb
	$(BIN)/python site_tools/run.py $(NB)

lab: .venv/.dev ## Open the notebooks in JupyterLab; LAB= passes options, such as --no-browser
	$(BIN)/jupyter lab --ServerApp.root_dir=nbs --LabApp.default_url=/lab/tree/index.ipynb $(LAB)

docs: .venv/.dev ## Build the site in _site, with Quarto if it is installed and smalldocs otherwise
	rm -rf _proc _site
	$(BIN)/python site_tools/pages.py
	cp _quarto.yml site_tools/styles.css _proc/
	if command -v quarto >/dev/null; then quarto render _proc; else $(BIN)/smalldocs render _proc; fi
	mv _proc/_site _site
	$(BIN)/python site_tools/offline.py _site
	$(BIN)/python site_tools/check.py _site

bench: .venv/.dev ## Run the long studies, and write the tables of the pages in nbs/benchmarks
	$(if $(filter studies,$(BENCHMARKS)),$(PYTEST) -m study)
	$(if $(filter us_map,$(BENCHMARKS)),$(BIN)/python site_tools/run.py nbs/case_studies/us_map.ipynb)
	TQDM_DISABLE=1 $(BIN)/python benchmarks/publish.py $(filter-out studies us_map,$(BENCHMARKS))

clean: ## Remove the environment and everything that was built
	rm -rf .venv _proc _site build dist demo *.egg-info

.venv/pyvenv.cfg:
	$(PYTHON) -m venv .venv

.venv/.runtime: .venv/pyvenv.cfg settings.ini setup.py
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/.dev: .venv/pyvenv.cfg settings.ini setup.py
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@ .venv/.runtime
