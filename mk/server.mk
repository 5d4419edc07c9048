# mabrrtd. The OpenAPI file, the examples, the arm models and the web page are built into it.

SERVER_SOURCES := $(sort $(shell find server -name '*.c'))
SERVER_OBJECTS := $(SERVER_SOURCES:%.c=$(BUILD)/obj/%.o)
SERVER_LIBS := -lmicrohttpd -lgnutls -lsqlite3 -lnats -ljansson -lyaml -lexpat -lz -ldl

EXAMPLE_FILES := $(sort $(wildcard api/examples/*.json api/examples/*.yaml))
EXAMPLE_LIST := $(shell echo $(EXAMPLE_FILES) | tr ' ' ,)
PAGE_FILES := $(sort $(wildcard $(addprefix clients/web/*.,html css js svg)))
PAGE_LIST := $(shell echo $(notdir $(PAGE_FILES)) | tr ' ' ,)
SERVER_INCLUDES := -Iserver -Icore -DEXAMPLE_FILES=\"$(EXAMPLE_LIST)\" -DPAGE_FILES=\"$(PAGE_LIST)\"

# Of the core it uses only the public headers and core/common, as scripts/check_layers.py checks.
$(BUILD)/obj/server/%.o: server/%.c
	@mkdir -p $(@D)
	$(COMPILE) -Iserver -Icore $(SERVER_DEFINES) -c $< -o $@

# The folder is a prerequisite so that removing an example counts as a change.
$(BUILD)/obj/server/assets/embedded.o: SERVER_DEFINES := $(filter -D%,$(SERVER_INCLUDES))
$(BUILD)/obj/server/assets/embedded.o: api/openapi.yaml api/examples $(EXAMPLE_FILES)
$(BUILD)/obj/server/assets/web_page.o: SERVER_DEFINES := $(filter -D%,$(SERVER_INCLUDES))
$(BUILD)/obj/server/assets/web_page.o: clients/web $(PAGE_FILES)
$(BUILD)/obj/server/import/ros/built_in_manipulator.o: $(wildcard api/models/*)

# These calls go to server/main/allocator.c, which counts what each request takes.
METERED := $(foreach name,malloc calloc realloc free,-Wl,--wrap=$(name))

$(BUILD)/mabrrtd: $(SERVER_OBJECTS) $(CORE_LIBRARY)
	$(LINK) $(METERED) $^ $(SERVER_LIBS) $(CORE_LIBS) -o $@
