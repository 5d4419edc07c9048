# The plug-ins that come with the project, for `--plugins $(BUILD)/plugins`.

PLUGIN_LIBS_mujoco := -lmujoco

$(BUILD)/plugins/%.so: plugins/%.c core/include/mabrrt_plugin.h core/include/mabrrt.h
	@mkdir -p $(@D)
	$(filter-out -MMD -MP,$(COMPILE)) -fPIC -shared $< $(LDFLAGS) $(PLUGIN_LIBS_$*) -lm -o $@

$(BUILD)/plugins/%.xml: plugins/%.xml
	@mkdir -p $(@D)
	cp $< $@

all: $(BUILD)/plugins/boat.so

.PHONY: mujoco
mujoco: ## Build the optional MuJoCo plug-in
	@$(INSTALL) build mujoco
	@$(MAKE) --silent $(BUILD)/plugins/mujoco.so $(BUILD)/plugins/push_box.xml
