# What the targets that install their own needs have in common.
#
# This Makefile asks the compiler for its architecture while it is being read. So such a target
# installs first, and then builds in a sub-make: $(MAKE) $(PARALLEL) TARGET.

INSTALL := scripts/install.sh
VENV := .venv/bin

# Every core, unless the caller chose a number of jobs.
PARALLEL = $(if $(filter -j%,$(MAKEFLAGS)),,-j$(shell nproc))

.PHONY: setup
setup: ## Install what building the daemon needs
	@$(INSTALL) build
