# The tests of clients/python and clients/curl, against the real daemon.

.PHONY: test-clients
test-clients: ## Test the Python package, the mabrrt command and the curl scripts
	@$(INSTALL) build test demo python
	@$(MAKE) $(PARALLEL) --silent all
	MABRRTD=$(abspath $(BUILD)/mabrrtd) $(VENV)/python -m pytest tests/clients $(PYTEST_FLAGS)
