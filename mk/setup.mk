# What the targets that install their own needs have in common.
#
# This Makefile asks the compiler for its architecture while it is being read. So such a target
# installs first, and then builds in a sub-make: $(MAKE) $(PARALLEL) TARGET.

# Packaging tools pass an INSTALL of their own, by which they mean install(1).
override INSTALL := scripts/install.sh
VENV := .venv/bin

# Every core, unless the caller chose a number of jobs.
PARALLEL = $(if $(filter -j%,$(MAKEFLAGS)),,-j$(shell nproc))

.PHONY: setup
setup: ## Install what building the daemon and its manual page needs, and Python's venv
	@$(INSTALL) build manual venv
