# Formatters and linters. `make tidy/FILE` runs clang-tidy on one C file.

SOURCE_FOLDERS := $(wildcard bench clients/c core plugins server tests)
FORMATTED_FILES := $(sort $(shell find $(SOURCE_FOLDERS) -name '*.[ch]' -o -name '*.[ch]pp'))
SHELL_SCRIPTS = .ci/run $(sort $(shell find clients scripts -name '*.sh'))

# The vector kernels are checked twice: as scalar code and, on x86-64, as AVX2.
TIDY_TARGETS := $(addprefix tidy/,$(filter %.c,$(FORMATTED_FILES)))
TIDY_AVX2_TARGETS := $(if $(filter avx2,$(ISAS)),$(addprefix tidy-avx2/,$(LANE_SOURCES)))
VARIANT_TARGETS := $(addprefix variant/,$(ISAS_$(ARCH)))

# Even with --quiet, clang-tidy counts the warnings that it hid in system headers, unless the
# compiler's own carets are off. The analyser follows fewer paths than by default, to keep CI short.
# It has the build's warnings too, so whatever passes here compiles under clang without any.
TIDY = clang-tidy --quiet $* -- $(LANGUAGE) $(WARNINGS) $(CLANG_WARNINGS) -fno-caret-diagnostics \
       -Xclang -analyzer-config -Xclang max-nodes=$(ANALYSED_NODES) -Wreserved-identifier
ANALYSED_NODES = 8000

# These were written for earlier headers, whose structs had fewer fields.
$(filter tidy/tests/compatibility/%,$(TIDY_TARGETS)): WARNINGS += -UMABRRT_WARN_OF_MISSING_FIELDS

# Each assertion of a test doubles its paths, and a kernel's paths are those of its scalar variant.
$(filter tidy/tests/unit/%,$(TIDY_TARGETS)) $(TIDY_AVX2_TARGETS): ANALYSED_NODES = 1000

.PHONY: lint format lint-format lint-layers lint-c lint-python lint-shell \
        lint-oldest-gcc $(TIDY_TARGETS) $(TIDY_AVX2_TARGETS) $(VARIANT_TARGETS)

lint: ## Check the format and the layers, and run clang-tidy, ruff, mypy, shellcheck and eslint
	@$(INSTALL) build lint python
	@$(MAKE) $(PARALLEL) --keep-going --output-sync lint-format lint-layers lint-python lint-shell \
	  lint-web lint-oldest-gcc lint-c

format: ## Format the C, C++ and Python sources in place
	@$(INSTALL) lint python
	@clang-format -i $(FORMATTED_FILES)
	$(VENV)/ruff check --quiet --select I --fix
	$(VENV)/ruff format --quiet

lint-format:
	@echo "clang-format: $(words $(FORMATTED_FILES)) files"
	@clang-format --dry-run --Werror $(FORMATTED_FILES)

lint-layers:
	@$(VENV)/python scripts/check_layers.py

lint-python:
	$(VENV)/ruff check
	$(VENV)/ruff format --check
	$(VENV)/mypy

lint-shell:
	@echo "shellcheck: $(words $(SHELL_SCRIPTS)) files"
	@shellcheck --external-sources $(SHELL_SCRIPTS)

lint-c: $(TIDY_TARGETS) $(TIDY_AVX2_TARGETS) $(VARIANT_TARGETS)
	@echo "clang-tidy: $(words $(TIDY_TARGETS)) files"

$(TIDY_TARGETS): tidy/%:
	@$(TIDY) $(if $(filter server/%,$*),$(SERVER_INCLUDES),-Icore) \
	  $(if $(filter bench/race/% tests/fuzz/% tests/syntax/%,$*),-Iserver)

# With __SCE__, clang's immintrin.h declares only the instruction sets that are on. Checking all the
# others would take as long as checking our own code.
$(TIDY_AVX2_TARGETS): tidy-avx2/%:
	@$(TIDY) -Icore $(ISA_FLAGS_avx2) -D__SCE__

# The kernels' variants differ only in core/simd and in the files that name an instruction set.
VARYING_SOURCES = $(shell grep -lE 'LANES_(FUSED|AVX|NEON)|simd/singles\.h' $(LANE_SOURCES))
READ_ONLY = -fsyntax-only $(LANGUAGE) $(WARNINGS) -Werror $(SERVER_INCLUDES)

$(VARIANT_TARGETS): variant/%:
	@clang $(READ_ONLY) $(CLANG_WARNINGS) $(ISA_FLAGS_$*) $(VARYING_SOURCES)
	@$(OLDEST_GCC) $(READ_ONLY) $(ISA_FLAGS_$*) $(VARYING_SOURCES)

# That of Ubuntu 22.04.
OLDEST_GCC := gcc-11
lint-oldest-gcc:
	@$(OLDEST_GCC) $(READ_ONLY) $(CORE_SOURCES) $(LANE_SOURCES) $(SERVER_SOURCES) plugins/boat.c
