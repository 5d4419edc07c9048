# libmabrrt. Sources whose names end in .simd.c are compiled once for each instruction set.

ARCH := $(firstword $(subst -, ,$(shell $(CC) -dumpmachine 2>/dev/null)))
ISAS_x86_64 := fused avx2 avx512
ISAS_aarch64 := neon
ISAS := scalar $(ISAS_$(ARCH))

ISA_FLAGS_fused := -DLANES_FUSED -mfma
ISA_FLAGS_avx2 := -DLANES_AVX2 -mfma -mavx2
ISA_FLAGS_avx512 := -DLANES_AVX512 -mfma -mavx512f -mavx512dq -mavx512vl
ISA_FLAGS_neon := -DLANES_NEON

LANE_SOURCES := $(sort $(shell find core -name '*.simd.c'))
CORE_SOURCES := $(filter-out $(LANE_SOURCES),$(sort $(shell find core -name '*.c')))
CORE_OBJECTS := $(CORE_SOURCES:%.c=$(BUILD)/obj/%.o) \
                $(foreach isa,$(ISAS),$(LANE_SOURCES:%.c=$(BUILD)/obj/%.$(isa).o))
CORE_LIBRARY := $(BUILD)/libmabrrt.a
DAEMON_CORE := $(BUILD)/obj/daemon_core.o
CORE_LIBS := -lurcu-memb -lurcu-common -lm

# One set of objects serves the daemon and the shared library. Since nobody may replace a function,
# the compiler inlines as it does without -fPIC.
CORE_FLAGS := -Icore -fPIC -fno-semantic-interposition

$(BUILD)/obj/core/%.o: core/%.c
	@mkdir -p $(@D)
	$(COMPILE) $(CORE_FLAGS) -c $< -o $@

# These checks double a kernel's code under a sanitizer. The scalar variant has them for all, and
# AddressSanitizer still sees every access of the others.
$(foreach isa,$(ISAS_$(ARCH)),$(BUILD)/obj/core/%.$(isa).o): CORE_FLAGS += \
  $(if $(filter address,$(SANITIZE)),-fno-sanitize-address-use-after-scope \
    $(addprefix -fno-sanitize=,null alignment pointer-overflow object-size))

define lane_rule
$(BUILD)/obj/core/%.$(1).o: core/%.c
	@mkdir -p $$(@D)
	$$(COMPILE) $$(CORE_FLAGS) $$(ISA_FLAGS_$(1)) -c $$< -o $$@
endef
$(foreach isa,$(ISAS),$(eval $(call lane_rule,$(isa))))

# The library is one object that exports only its public names, so no others can clash. The daemon's
# has those of core/common/daemon_only.h too.
OBJCOPY ?= objcopy
$(DAEMON_CORE): $(CORE_OBJECTS)
	$(CC) -r -nostdlib $^ -o $@
	$(OBJCOPY) -w -G 'mabrrt_*' $@

$(CORE_LIBRARY): $(DAEMON_CORE)
	$(OBJCOPY) --localize-hidden $< $(BUILD)/obj/libmabrrt.o
	$(AR) rcs $@ $(BUILD)/obj/libmabrrt.o
