# The tests that meet the project as a new user does: from outside the checkout, and by its docs.

.PHONY: test-install test-docs

test-install: ## Test `make install`, the Debian package, the C example and the Python wheels
	@$(INSTALL) build manual deb install-test python
	@$(MAKE) $(PARALLEL) --silent installable
	MABRRTD=$(abspath $(BUILD)/mabrrtd) $(VENV)/python -m pytest tests/install $(PYTEST_FLAGS)

test-docs: ## Run the commands and snippets of the README, the tutorial and the guides
	@$(INSTALL) build manual demo python
	@$(MAKE) $(PARALLEL) --silent all
	MABRRTD=$(abspath $(BUILD)/mabrrtd) $(VENV)/python -m pytest tests/docs $(PYTEST_FLAGS)
