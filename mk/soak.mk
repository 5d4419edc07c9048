# The long form of tests/e2e/test_soak.py.

.PHONY: soak
soak: ## Send half an hour of legal requests to a daemon capped at 1 GiB; SOAK_FLAGS=--help for more
	@$(INSTALL) build python
	@$(MAKE) $(PARALLEL) --silent all
	@$(VENV)/python -m tests.soak --daemon $(BUILD)/mabrrtd $(SOAK_FLAGS)
