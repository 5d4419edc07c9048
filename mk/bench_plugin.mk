# The benchmark's way to time a plug-in without a process of its own.

PLUGIN_TIMER := $(BUILD)/bench/time_plugin

$(PLUGIN_TIMER): $(BUILD)/obj/bench/speed/time_plugin.o \
                 $(BUILD)/obj/bench/race/ompl/whole_reader.o $(CORE_OBJECTS)
	@mkdir -p $(@D)
	$(LINK) $^ $(SERVER_LIBS) $(CORE_LIBS) -o $@

.PHONY: plugin-timer
bench: plugin-timer
plugin-timer:
	@$(INSTALL) build
	@$(MAKE) $(PARALLEL) --silent $(PLUGIN_TIMER)
