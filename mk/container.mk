# The container image. ENGINE and BASE are described in docs/container.md.

.PHONY: container
container: ## Build the container image, and plan in it
	@$(INSTALL) container
	@scripts/container/check.sh $(BUILD)/container
