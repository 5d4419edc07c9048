# The long form of tests/e2e/test_kills.py.

.PHONY: kills
kills: ## Kill the daemon 200 times under load; KILLS_FLAGS='--kills 20 --seed 2' changes that
	@$(INSTALL) build python
	@$(MAKE) $(PARALLEL) --silent all
	@$(VENV)/python -m tests.kills --daemon $(BUILD)/mabrrtd $(KILLS_FLAGS)
