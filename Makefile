.DEFAULT_GOAL := help
.PHONY: help setup reproduce sweep verify figures notebooks lab test lint bench docs lock

VARIABLES := TRACES PROFILE SET PARAMS OUT CORES SCHEDULER VARY VALUES RUN FILES PYTHON
VENV := .venv
BIN := $(VENV)/bin
PIP := $(BIN)/python -m pip install --disable-pip-version-check --no-deps

# Values reach the shell through the environment, so neither make nor the shell interprets them.
$(foreach name,$(VARIABLES),$(eval override $(name) := $$(value $(name))))
export $(VARIABLES)
flag = $${$(1):+--$(2)="$$$(1)"}
WHERE := $(call flag,TRACES,traces) $(call flag,PROFILE,profile) $(call flag,OUT,out) \
	$(call flag,CORES,cores) $(call flag,SCHEDULER,scheduler)
WHAT := $(call flag,SET,set) $(call flag,PARAMS,params)

GIVEN := $(foreach name,$(.VARIABLES),$(if $(filter command,$(origin $(name))),$(name)))
UNKNOWN := $(filter-out $(VARIABLES) SEMIOPP_%,$(GIVEN))
ifneq ($(UNKNOWN),)
$(error unknown variable $(UNKNOWN); use $(VARIABLES). A parameter goes in SET="name=value")
endif

help: ## List the targets
	@sed -n 's/^\([a-z]*\):.*## \(.*\)/make \1|\2/p' Makefile | awk -F'|' '{printf "%-16s%s\n", $$1, $$2}'

setup: $(VENV)/.ready ## Install the locked versions into .venv (PYTHON=...)

$(VENV)/.ready: requirements.lock pyproject.toml
	@$(BIN)/python -m pip --version >/dev/null 2>&1 && exit; \
	for python in "$${PYTHON:-python3}" $$([ -n "$$PYTHON" ] || echo python3.12 python3.11); do \
		"$$python" -c 'import sys; sys.exit(sys.version_info[:2] not in [(3, 11), (3, 12)])' \
			2>/dev/null && exec "$$python" -m venv $(VENV); \
	done; echo "Python 3.11 or 3.12 is needed; name it with PYTHON=..." >&2; exit 2
	@echo "Installing the locked packages into $(VENV)"
	@$(PIP) --quiet --only-binary :all: --no-compile -r requirements.lock
	@# Bytecode on all cores, and none for the libraries' own tests: pip would take a minute longer.
	@$(BIN)/python -W ignore -m compileall -qq -j 0 -x '/tests/' $(VENV)/lib || true
	@$(PIP) --quiet --no-build-isolation --editable .
	@touch $@

reproduce: setup ## Run every notebook; write figures and a report (TRACES, PROFILE, SET, PARAMS, OUT)
	@$(BIN)/semiopp reproduce $(WHERE) $(WHAT)

sweep: setup ## Vary one parameter (VARY=budget VALUES="250 500", and as for reproduce)
	@$(BIN)/semiopp sweep $(call flag,VARY,vary) $(call flag,VALUES,values) $(WHERE) $(WHAT)

verify: setup ## Compare a fresh run, or the finished one in RUN, with the committed results
	@$(BIN)/semiopp verify $(WHERE) $(WHAT) $(call flag,RUN,run)

figures: setup ## Redraw the figures from the committed results, or those of the run in OUT
	@$(BIN)/semiopp figures $${OUT:+-- "$$OUT"}

notebooks: setup ## Reproduce, and store the outputs in notebooks/ (TRACES)
	@$(BIN)/semiopp reproduce --refresh-notebooks $(WHERE) $(WHAT)

lab: setup ## Open the notebooks in JupyterLab (TRACES)
	@case "$$TRACES" in ""|/*|"~"*) ;; *) TRACES="$$PWD/$$TRACES" ;; esac; \
	SEMIOPP_LAB_TRACES="$$TRACES" JUPYTER_PATH="$$PWD/$(VENV)/share/jupyter" $(BIN)/python -m jupyterlab

test: setup ## Run the tests
	@$(BIN)/python -m pytest

lint: setup ## Run ruff, mypy and import-linter
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo

bench: setup ## Measure our solver beside HiGHS and CP-SAT (FILES, PROFILE, OUT)
	@$(PIP) --quiet --only-binary :all: -r benchmarks/requirements.lock \
		|| echo "OR-Tools could not be installed; going on without CP-SAT" >&2
	@$(BIN)/python -m benchmarks $${FILES:+--files $$FILES} $(call flag,OUT,out) \
		$(if $(filter quick,$(PROFILE)),--quick)

docs: setup ## Rewrite the reference pages of the parameters and of the Python API
	$(BIN)/python -m semiopp.runner.reference > $(VENV)/parameters.md
	$(BIN)/python docs/api.py > $(VENV)/api.md
	mv $(VENV)/parameters.md $(VENV)/api.md docs/

lock: ## Resolve requirements.lock again, and copy its pins to environment.yml (needs uv)
	uv pip compile --quiet pyproject.toml --all-extras --group checkout --universal \
		--python-version 3.11 --only-binary :all: --no-header --no-annotate -o requirements.lock \
		--no-emit-package python-igraph --no-emit-package igraph --no-emit-package texttable
	{ sed '/^  - pip:/q' environment.yml; \
		sed '/^scikit-mobility==/d; s/.*/      - "&"/' requirements.lock; \
		echo '      - "--editable ."'; } > environment.new
	mv environment.new environment.yml
