# The plug-ins that come with the project, for `--plugins $(BUILD)/plugins`.

# MUJOCO=FOLDER takes the place of Debian's: a release of MuJoCo, or the folder of its Python package.
MUJOCO ?=
MUJOCO_LIBRARY := $(if $(MUJOCO),$(abspath $(firstword \
                    $(wildcard $(MUJOCO)/libmujoco.so* $(MUJOCO)/lib/libmujoco.so*))))
PLUGIN_LIBS_mujoco = $(if $(MUJOCO),$(OTHER_MUJOCO),-lmujoco)
OTHER_MUJOCO = $(or $(MUJOCO_LIBRARY),$(error $(MUJOCO) holds no libmujoco.so)) \
               -isystem $(MUJOCO)/include -Wl,-rpath,$(dir $(MUJOCO_LIBRARY))

$(BUILD)/plugins/%.so: plugins/%.c core/include/mabrrt_plugin.h core/include/mabrrt.h
	@mkdir -p $(@D)
	$(filter-out -MMD -MP,$(COMPILE)) -fPIC -shared $(filter %.c,$^) $(LDFLAGS) $(PLUGIN_LIBS_$*) -lm -o $@

$(BUILD)/plugins/%.xml: plugins/%.xml
	@mkdir -p $(@D)
	cp $< $@

all: $(BUILD)/plugins/boat.so

.PHONY: mujoco
mujoco: ## Build the optional MuJoCo plug-in
	@$(INSTALL) build $(if $(MUJOCO),,mujoco)
	@$(MAKE) --silent $(BUILD)/plugins/mujoco.so $(BUILD)/plugins/push_box.xml

# Holds the choice of MuJoCo, and changes only with it.
$(BUILD)/mujoco/choice: mujoco-choice
	@mkdir -p $(@D)
	@echo '$(MUJOCO_LIBRARY)' | cmp -s - $@ || echo '$(MUJOCO_LIBRARY)' > $@

MUJOCO_SOURCES := $(wildcard plugins/mujoco*.[ch])

$(BUILD)/plugins/mujoco.so: $(MUJOCO_SOURCES) $(BUILD)/mujoco/choice

# For tests/e2e/test_mujoco.py: a replay in MuJoCo alone, and the plug-in on a MuJoCo with surprises.
$(BUILD)/mujoco/replay: tests/mujoco/replay.c tests/mujoco/surprises.c $(BUILD)/mujoco/choice
	$(filter-out -MMD -MP,$(COMPILE)) $(filter %.c,$^) $(LDFLAGS) $(PLUGIN_LIBS_mujoco) -lm -o $@

$(BUILD)/mujoco/surprising.so: $(MUJOCO_SOURCES) tests/mujoco/surprises.c $(BUILD)/plugins/mujoco.so
	$(filter-out -MMD -MP,$(COMPILE)) -fPIC -shared $(filter %.c,$^) $(LDFLAGS) \
	  $(PLUGIN_LIBS_mujoco) -lm -o $@

.PHONY: mujoco-choice mujoco-tests
mujoco-tests: mujoco
	@$(MAKE) --silent $(BUILD)/mujoco/replay $(BUILD)/mujoco/surprising.so

# For tests/e2e/test_plugin_faults.py. It has no sanitizer, which would take its faults for ours.
FAULTY_PLUGIN := $(BUILD)/test-plugins/faulty.so
$(FAULTY_PLUGIN): tests/plugins/faulty.c plugins/boat.c core/include/mabrrt_plugin.h
	@mkdir -p $(@D)
	$(CC) $(LANGUAGE) $(WARNINGS) -O1 -fPIC -shared $< -ldl -lm -o $@
