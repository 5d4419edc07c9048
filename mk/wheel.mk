# The wheel that has the client, the daemon and its libraries. packaging/wheel packs it.

WHEELS ?= $(BUILD)/wheels

.PHONY: wheel
wheel: ## Build a wheel of the Python package, with the daemon and its libraries, in build/wheels
	@$(INSTALL) build python
	@echo "Building and packing mabrrt $(VERSION)"
	@$(MAKE) $(PARALLEL) --silent $(BUILD)/mabrrtd
	@$(VENV)/python packaging/wheel/portable.py $(BUILD)/mabrrtd $(WHEELS)
