# The tests that are written in C.

objects_of = $(patsubst %.c,$(BUILD)/obj/%.o,$(sort $(wildcard $(1))))
TEST_SUPPORT := $(call objects_of,tests/support/*.c)

$(BUILD)/obj/tests/%.o: tests/%.c
	@mkdir -p $(@D)
	$(COMPILE) -Icore -c $< -o $@

# The unit tests reach inside the library, so they link its objects.
$(BUILD)/unit: $(call objects_of,tests/unit/*.c) $(TEST_SUPPORT) $(CORE_OBJECTS)
	$(LINK) $^ -lcriterion $(CORE_LIBS) -o $@

# The daemon's readers have names that the library has too, so their tests are a program of their own.
$(BUILD)/obj/tests/syntax/%.o: CPPFLAGS += -Iserver
$(BUILD)/unit_syntax: $(call objects_of,tests/syntax/*.c server/syntax/*.c server/base/*.c) \
                      $(CORE_LIBRARY)
	$(LINK) $^ -lcriterion $(SERVER_LIBS) $(CORE_LIBS) -o $@

$(BUILD)/stress: $(call objects_of,tests/stress/*.c tests/support/samples.c) $(CORE_LIBRARY)
	$(LINK) $^ $(CORE_LIBS) -o $@

# tests/scarcity/ration.c stands in for these. liburcu is linked statically, so that its calls count.
RATIONED := malloc calloc realloc aligned_alloc free mmap munmap \
            pthread_create pthread_join pthread_detach
$(BUILD)/scarcity: $(call objects_of,tests/scarcity/*.c tests/support/sample*.c plugins/boat.c) \
                   $(CORE_LIBRARY)
	$(LINK) $(RATIONED:%=-Wl,--wrap=%) $^ $(patsubst -lurcu%,-l:liburcu%.a,$(CORE_LIBS)) -o $@

$(BUILD)/obj/plugins/%.o: plugins/%.c
	@mkdir -p $(@D)
	$(COMPILE) -c $< -o $@

# Everything but the threads, which would need liburcu for the other processor.
$(BUILD)/same_bits: $(call objects_of,tests/cross/*.c) $(TEST_SUPPORT) \
                    $(filter-out $(BUILD)/obj/core/parallel/%,$(CORE_OBJECTS))
	$(LINK) $^ -lm -o $@

.PHONY: unit unit-syntax scarcity stress cross-neon

# Without these options, Criterion passes a test that leaks or has undefined behaviour. Its own
# runner leaks when tests with time-outs run at once.
unit: $(BUILD)/unit ## Run the unit tests; UNIT_FLAGS='--filter bandit/*' picks some
	ASAN_OPTIONS=abort_on_error=1 UBSAN_OPTIONS=halt_on_error=1:print_stacktrace=1 \
	  $(if $(SANITIZE),CRITERION_JOBS=1) $< $(UNIT_FLAGS)

unit: $(if $(UNIT_FLAGS),,unit-syntax scarcity)
unit-syntax: $(BUILD)/unit_syntax ## Compare the daemon's quick readers with the libraries
	ASAN_OPTIONS=abort_on_error=1 UBSAN_OPTIONS=halt_on_error=1:print_stacktrace=1 \
	  $(if $(SANITIZE),CRITERION_JOBS=1) $<

scarcity: $(BUILD)/scarcity ## Refuse the library each allocation and thread in turn
	TSAN_OPTIONS=halt_on_error=1 $<

stress: $(BUILD)/stress ## Submit, read and cancel jobs from many threads
	TSAN_OPTIONS=halt_on_error=1 $<

cross-neon: ## Compare the NEON kernels with the scalar ones, under emulation
	@$(INSTALL) build cross
	@$(MAKE) --silent CC=aarch64-linux-gnu-gcc CFLAGS=-O2 LDFLAGS=-static BUILD=$(BUILD)/neon \
	  $(BUILD)/neon/same_bits
	qemu-aarch64 $(BUILD)/neon/same_bits
