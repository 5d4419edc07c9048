# The long form of tests/e2e/test_conformance.py.

CONFORMANCE_FLAGS ?= --seed 1 --max-examples 100

.PHONY: conformance
conformance: ## Run every phase of Schemathesis; CONFORMANCE_FLAGS='--seed 2' goes to it
	@SCHEMATHESIS_FLAGS='$(CONFORMANCE_FLAGS)' \
	  $(MAKE) e2e PYTEST_FLAGS='tests/e2e/test_conformance.py --capture no --timeout 0'
