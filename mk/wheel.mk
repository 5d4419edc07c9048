# The wheel that has the client, the daemon and its libraries. packaging/wheel packs it.

WHEELS ?= $(BUILD)/wheels

# auditwheel takes Expat for granted, but slim images lack it. So this daemon has it built in.
PORTABLE_DAEMON := $(BUILD)/portable/mabrrtd
$(PORTABLE_DAEMON): $(SERVER_OBJECTS) $(DAEMON_CORE) packaging/wheel/arc4random.c
	@mkdir -p $(@D)
	$(LINK) $(METERED) -Wl,--strip-debug $^ $(SERVER_LIBS:-lexpat=-l:libexpat.a) $(CORE_LIBS) -o $@

.PHONY: wheel
wheel: ## Build a wheel of the Python package, with the daemon and its libraries, in build/wheels
	@$(INSTALL) build python
	@echo "Building and packing mabrrt $(VERSION)"
	@$(MAKE) $(PARALLEL) --silent $(PORTABLE_DAEMON)
	@$(VENV)/python packaging/wheel/portable.py $(PORTABLE_DAEMON) $(WHEELS)
