# `make help` lists the targets. Each part of the build is in mk/.

.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
MAKEFLAGS += --no-print-directory

# SANITIZE=address (with undefined behaviour) or SANITIZE=thread builds in a folder of its own.
SANITIZE ?=
BUILD ?= build$(if $(SANITIZE),/$(SANITIZE))

CFLAGS ?= $(if $(SANITIZE),-O1 -g1,-O2 -g)
# -Wpsabi is off because no function that takes or returns a vector is called from another file.
WARNINGS := -Wall -Wextra -Wshadow -Wconversion -Wstrict-prototypes -Wmissing-prototypes \
            -Wformat=2 -Wvla -Wno-psabi -DMABRRT_WARN_OF_MISSING_FIELDS $(if $(WERROR),-Werror)
# Masks of lanes are joined with `&` and `|`, and in the scalar kernels a mask is a bool.
CLANG_WARNINGS := -Wno-bitwise-instead-of-logical
WARNINGS += $(if $(findstring clang,$(shell $(CC) --version 2>/dev/null)),$(CLANG_WARNINGS))
SANITIZE_address := -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all \
                    -fno-omit-frame-pointer
SANITIZE_thread := -fsanitize=thread

# Without contraction, a * b + c rounds alike on every instruction set, so a seed repeats.
LANGUAGE := -std=c11 -D_GNU_SOURCE -pthread -ffp-contract=off -fno-math-errno -Icore/include
COMPILE = $(CC) $(LANGUAGE) $(WARNINGS) $(SANITIZE_$(SANITIZE)) $(CPPFLAGS) $(CFLAGS) -MMD -MP
LINK = $(CC) -pthread $(SANITIZE_$(SANITIZE)) $(CFLAGS) $(LDFLAGS)

include mk/core.mk mk/server.mk
include $(filter-out mk/core.mk mk/server.mk,$(sort $(wildcard mk/*.mk)))

.PHONY: all clean help
all: $(BUILD)/mabrrtd $(CORE_LIBRARY) ## Build the daemon

clean: ## Remove everything built
	rm -rf build

help: ## List the targets
	@grep -hE '^[a-z-]+:.*## ' $(MAKEFILE_LIST) | sed -E 's/:.*## /\t/' | sort | expand -t 18

-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)
