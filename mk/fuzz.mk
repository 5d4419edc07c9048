# The readers under libFuzzer, with the address and undefined-behaviour sanitizers.
#
# A finding is saved as a file in build/fuzz/findings. To see it again, run build/fuzz/TARGET on it.
# `make fuzz` keeps its corpus, and goes on from there the next time.

FUZZ_TARGETS ?= problem yaml expression urdf mesh trajectory requests message
FUZZ_SECONDS ?= 600

# The runs of `make fuzz-quick`: a few seconds of each.
FUZZ_RUNS_problem := 1000
FUZZ_RUNS_yaml := 10000
FUZZ_RUNS_expression := 2000
FUZZ_RUNS_urdf := 1000
FUZZ_RUNS_mesh := 1000
FUZZ_RUNS_trajectory := 2000

# These plan on other threads, so their mutations would differ from run to run. They get their seeds.
FUZZ_RUNS_requests := 0
FUZZ_RUNS_message := 0

.PHONY: fuzz fuzz-quick

fuzz: ## Fuzz each reader for 10 minutes; FUZZ_TARGETS='yaml urdf' and FUZZ_SECONDS=60 pick
	@$(INSTALL) build fuzz
	@$(FUZZ_MAKE) BUILD=$(BUILD)/fuzz $(FUZZ_TARGETS:%=fuzz-long/%)

# Optimising would take longer than it saves.
fuzz-quick: ## Fuzz each reader briefly, with the same inputs every time
	@$(INSTALL) build fuzz
	@$(FUZZ_MAKE) BUILD=$(BUILD)/fuzz-quick CFLAGS='-O0 -g1' $(FUZZ_TARGETS:%=fuzz-quick/%)

FUZZ_MAKE = +$(FIXED_ADDRESSES) $(MAKE) $(PARALLEL) --silent CC=clang SANITIZE=fuzz

ifeq ($(SANITIZE),fuzz)

# ---- Building ------------------------------------------------------------------------------------

# gcc defines that macro, and clang does not.
SANITIZE_fuzz := $(SANITIZE_address) -fsanitize=fuzzer-no-link -D__SANITIZE_ADDRESS__

# Reading and checking need no planner, and only the scalar kernels.
PLANNING_FOLDERS := simulation planners experience search parallel
SCALAR_OBJECTS := $(filter-out $(addprefix %.,$(ISAS_$(ARCH):=.o)),$(CORE_OBJECTS))
MODEL_OBJECTS := $(filter-out $(foreach f,$(PLANNING_FOLDERS),$(BUILD)/obj/core/$(f)/%), \
                              $(SCALAR_OBJECTS))
CPPFLAGS += -DSIMD_SCALAR_ONLY

# Following comparisons helps to guess names. In arithmetic it only takes most of the time.
$(filter-out $(BUILD)/obj/core/formulas/%,$(SCALAR_OBJECTS)): \
  CPPFLAGS += -fno-sanitize-coverage=trace-cmp,stack-depth

# As in the library, only the public names are exported.
$(BUILD)/model.o: $(MODEL_OBJECTS)
$(BUILD)/library.o: $(SCALAR_OBJECTS)
$(BUILD)/model.o $(BUILD)/library.o:
	$(CC) -r -nostdlib $^ -o $@
	$(OBJCOPY) -w -G 'mabrrt_*' $@

# An archive, so that a target takes only what it calls.
READER_SOURCES := $(sort $(shell find $(addprefix server/,base syntax import replies) -name '*.c')) \
                  server/plot/surface.c
$(BUILD)/readers.a: $(READER_SOURCES:%.c=$(BUILD)/obj/%.o)
	$(RM) $@
	$(AR) rcs $@ $^

FUZZ_OBJECTS := $(BUILD)/obj/tests/fuzz
READERS := $(addprefix $(FUZZ_OBJECTS)/,reading.o boat.o) $(BUILD)/readers.a $(BUILD)/model.o
READER_LIBS := -lgnutls -ljansson -lyaml -lexpat -lz -lm

$(FUZZ_OBJECTS)/%.o: tests/fuzz/%.c
	@mkdir -p $(@D)
	$(COMPILE) -Iserver -Icore -c $< -o $@

$(FUZZ_OBJECTS)/boat.o: plugins/boat.c
	@mkdir -p $(@D)
	$(COMPILE) -c $< -o $@

$(addprefix $(BUILD)/,problem yaml urdf mesh trajectory): \
  $(BUILD)/%: $(FUZZ_OBJECTS)/fuzz_%.o $(FUZZ_OBJECTS)/mutate.o $(READERS)
	$(LINK) -fsanitize=fuzzer $^ $(READER_LIBS) -o $@

# This one reaches inside the library.
$(BUILD)/expression: $(FUZZ_OBJECTS)/fuzz_expression.o $(FUZZ_OBJECTS)/mutate.o $(MODEL_OBJECTS)
	$(LINK) -fsanitize=fuzzer $^ -ljansson -lm -o $@

# These two take the whole daemon, with its `main` under another name.
DAEMON_MAIN := $(BUILD)/obj/server/main/main.o
$(BUILD)/daemon_main.o: $(DAEMON_MAIN)
	$(OBJCOPY) --redefine-sym main=daemon_main $< $@

$(BUILD)/daemon.a: $(BUILD)/daemon_main.o $(filter-out $(DAEMON_MAIN),$(SERVER_OBJECTS))
	$(RM) $@
	$(AR) rcs $@ $^

$(addprefix $(BUILD)/,requests message): $(BUILD)/%: \
  $(addprefix $(FUZZ_OBJECTS)/,fuzz_%.o mutate.o simulator.o) $(BUILD)/daemon.a $(BUILD)/library.o
	$(LINK) -fsanitize=fuzzer $(METERED) $^ $(SERVER_LIBS) $(CORE_LIBS) -o $@

$(BUILD)/write_seeds: $(FUZZ_OBJECTS)/write_seeds.o $(READERS)
	$(LINK) $^ $(READER_LIBS) -o $@

# ---- Running -------------------------------------------------------------------------------------

$(BUILD)/seeds: $(BUILD)/write_seeds $(shell find tests/fuzz/seeds api/examples api/models)
	$(RM) -r $@ $@.new
	cp -r tests/fuzz/seeds $@.new
	cat api/models/iiwa7.urdf api/models/iiwa7.srdf > $@.new/urdf/iiwa7.xml
	cp $(addprefix api/models/heron_description/meshes/,bin.stl finger.stl) $@.new/mesh
	$< $@.new $(EXAMPLE_FILES) $(sort $(wildcard tests/fuzz/seeds/problem/*))
	mv $@.new $@

# Slow inputs are tried less often. That depends on the clock, so the quick form does without.
fuzz-long/%: $(BUILD)/% $(BUILD)/seeds
	echo "Fuzzing $* for $(FUZZ_SECONDS) s"
	scripts/fuzz.sh $< $(BUILD)/corpus/$* -max_total_time=$(FUZZ_SECONDS) -timeout=60 \
	  -entropic_scale_per_exec_time=1

fuzz-quick/%: $(BUILD)/% $(BUILD)/seeds
	$(RM) -r $(BUILD)/corpus/$*
	scripts/fuzz.sh $< $(BUILD)/corpus/$* -runs=$(FUZZ_RUNS_$*) -seed=1 -reload=0

endif
