# `make TARGET NAME=value` runs `python make.py TARGET NAME=value`. The recipes are in make.py.
TARGETS := help setup paper reproduce sweep verify figures notebooks lab test test-all lint book \
	article bench docs lock wheels lowest
.PHONY: $(TARGETS)
.NOTPARALLEL:

# Values reach the shell through the environment, so neither make nor the shell interprets them.
GIVEN := $(foreach name,$(.VARIABLES),$(if $(filter command,$(origin $(name))),$(name)))
$(foreach name,$(GIVEN),$(eval override export $(name) := $$(value $(name))))

$(TARGETS):
	@for python in "$$PYTHON" .venv/bin/python python3 python py python3.13 python3.12 python3.11; do \
		"$$python" -c 'import sys; sys.exit(sys.version_info < (3, 8))' 2>/dev/null && \
		exec "$$python" make.py $@ $(foreach name,$(GIVEN),"$(name)=$$$(name)"); \
	done; echo "Python is needed: install 3.13 from python.org, or name it with PYTHON=..." >&2; exit 2
