# The race against other planners and known optima, which docs/race.md describes.

.PHONY: race race-loop race-check record-race
race: ## Race by cost against time; SUITES='sst routes' picks some, RACE_FLAGS=--quick is short
	@$(INSTALL) build python ompl mujoco
	@echo "Building $(BUILD)/mabrrtd and $(OMPL_PEER)" >&2
	@$(MAKE) $(PARALLEL) --silent all mujoco $(OMPL_PEER) $(SHORTEST_CURVE)
	@$(VENV)/python -m bench.race --build $(BUILD) $(RACE_FLAGS) $(SUITES)

race-loop: ## Drive simulated robots that replan in every cycle; LOOP_FLAGS=--help lists the options
	@$(INSTALL) build python
	@$(MAKE) $(PARALLEL) --silent all
	@PYTHONPATH=clients/python/src $(VENV)/python -m bench.loop --build $(BUILD) $(LOOP_FLAGS)

race-check: ## Fail if cost or work is clearly worse than recorded, in a short race counted in work
	@$(INSTALL) build python
	@$(MAKE) $(PARALLEL) --silent all
	@$(VENV)/python -m bench.race.check --build $(BUILD) $(CHECK_FLAGS)

record-race: ## Record the figures of race-check anew, after a change that is meant to alter them
	@$(MAKE) race-check CHECK_FLAGS=--record
