# The web page's checks and its picture. mk/server.mk builds the page into the daemon.

.PHONY: test-web lint-web screenshot

test-web: ## Test the web page in headless Chromium; PYTEST_FLAGS='-k NAME' picks some
	@$(INSTALL) build test python browser
	@$(MAKE) $(PARALLEL) --silent all
	MABRRTD=$(abspath $(BUILD)/mabrrtd) $(VENV)/python -m pytest tests/web $(PYTEST_FLAGS)

# A Node that is not Debian's does not look among Debian's modules by itself.
lint-web:
	@echo "eslint: $(words $(filter %.js,$(PAGE_FILES))) files"
	@NODE_PATH=/usr/share/nodejs eslint --format unix $(filter %.js,$(PAGE_FILES))

screenshot: ## Draw docs/page.png again
	@$(INSTALL) build python browser screenshot
	@$(MAKE) $(PARALLEL) --silent all
	$(VENV)/python -m tests.web.screenshot $(BUILD)/mabrrtd docs/page.png
