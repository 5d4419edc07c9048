# A first run, from a fresh clone to a picture. EXAMPLE names a file in api/examples.

EXAMPLE ?= scenario-a

.PHONY: demo
demo: ## Plan an example, show its falling cost and draw it
	@$(INSTALL) build demo
	@echo "Building $(BUILD)/mabrrtd"
	@$(MAKE) $(PARALLEL) --silent all
	@scripts/demo.sh $(BUILD)/mabrrtd $(EXAMPLE) $(BUILD)/$(EXAMPLE).svg
