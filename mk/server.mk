# mabrrtd. The OpenAPI file, the examples, the arm models and the web page are built into it.

# NATS=no builds a daemon that cannot join a fleet. That is the default without nats.c 2.5 or later.
ifndef NATS
NATS := $(shell $(CC) $(CPPFLAGS) -E -include nats/nats.h -x c /dev/null 2>/dev/null | \
                grep -q natsMsg_IsNoResponders && echo yes || echo no)
endif
HAS_NATS := $(filter yes,$(NATS))

SERVER_SOURCES := $(filter-out server/fleet/connection$(if $(HAS_NATS),_absent).c, \
                               $(sort $(shell find server -name '*.c')))
SERVER_OBJECTS := $(SERVER_SOURCES:%.c=$(BUILD)/obj/%.o)
SERVER_LIBS := -lmicrohttpd -lgnutls -lsqlite3 $(if $(HAS_NATS),-lnats) -ljansson -lyaml -lexpat -lz -ldl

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

$(BUILD)/mabrrtd: $(SERVER_OBJECTS) $(DAEMON_CORE)
	$(LINK) $(METERED) $^ $(SERVER_LIBS) $(CORE_LIBS) -o $@
	$(if $(HAS_NATS),,@echo "$@ is built without libnats, so it cannot join a fleet")

# What NATS=no builds, from the same objects, for the tests.
$(BUILD)/mabrrtd-without-nats: $(filter-out %/fleet/connection.o,$(SERVER_OBJECTS)) \
                               $(BUILD)/obj/server/fleet/connection_absent.o $(DAEMON_CORE)
	$(LINK) $(METERED) $^ $(filter-out -lnats,$(SERVER_LIBS)) $(CORE_LIBS) -o $@
