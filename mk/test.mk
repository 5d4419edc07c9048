# The test suites together, plain and under the sanitizers. mk/unit.mk has the ones written in C.

# The sanitizers of gcc 12 crash at start-up where the kernel randomises addresses widely. Some
# containers forbid turning that off, so try it first.
FIXED_ADDRESSES = $(shell setarch -R true 2>/dev/null && echo setarch -R)

FOREIGN_RACES := $(abspath tests/e2e/foreign_races.txt)

# A finding ends the daemon at once, and so fails the test that caused it.
DAEMON_SANITIZER_OPTIONS := ASAN_OPTIONS=abort_on_error=1 \
                            UBSAN_OPTIONS=halt_on_error=1:print_stacktrace=1 \
                            TSAN_OPTIONS=halt_on_error=1:atexit_sleep_ms=0:suppressions=$(FOREIGN_RACES)

# The end-to-end tests in which threads meet.
THREADED_TESTS := crowd daemon deadlines events fairness fleet idempotency jobs plugins promises \
                  warm_starts store learning_routes learning_store learning_fleet stuck_threads

# Those of risk differ in robots and methods, and not in what their threads do.
THREADED_FILES := $(THREADED_TESTS:%=tests/e2e/test_%.py) \
                  tests/e2e/test_nats_servers.py::test_tls_works_with_a_server_that_wants_the_handshake_first \
                  tests/e2e/test_risk.py::test_a_robot_in_no_world_avoids_the_states_at_which_it_stopped

.PHONY: test test-daemon test-as-user e2e record-bits sanitize sanitize-address sanitize-thread

test: ## Test the library, the daemon, the clients, the installs, old releases and the docs
	@$(MAKE) test-daemon
	@$(if $(SANITIZE),,$(MAKE) test-as-user)

test-daemon:
	@$(INSTALL) build test python
	@$(MAKE) $(PARALLEL) --silent unit
	@$(MAKE) e2e

# The sanitizers have little to find in these.
test-as-user:
	@for suite in clients web install compatibility docs; do $(MAKE) test-$$suite || exit; done

e2e: ## Run the end-to-end tests; PYTEST_FLAGS='-k NAME' picks some
	@$(INSTALL) build test python
	@$(MAKE) $(PARALLEL) --silent all $(BUILD)/test-plugins/faulty.so mujoco-tests $(if $(SANITIZE),,$(BUILD)/mabrrtd-without-nats)
	$(if $(SANITIZE),$(DAEMON_SANITIZER_OPTIONS)) MABRRTD=$(abspath $(BUILD)/mabrrtd) \
	  $(VENV)/python -m pytest $(if $(SANITIZE),-m 'not statistical and not large') $(PYTEST_FLAGS)

record-bits: ## Record the hashes of seeded results anew, after a change that is meant to alter them
	@MABRRT_RECORD_BITS=1 $(MAKE) e2e PYTEST_FLAGS=tests/e2e/test_same_bits.py

# Each keeps about one core busy, so they run side by side.
sanitize: ## Run the tests under the address, undefined-behaviour and thread sanitizers
	@$(INSTALL) build test python
	@echo "Running both sanitizers. Each one's output appears when it ends, in some minutes."
	@$(MAKE) $(PARALLEL) --output-sync=recurse sanitize-address sanitize-thread

sanitize-address:
	@$(FIXED_ADDRESSES) $(MAKE) SANITIZE=address BUILD=$(BUILD)/address test-daemon

# Criterion does not start under ThreadSanitizer, so the stress program takes its place.
sanitize-thread:
	@$(INSTALL) build
	@$(FIXED_ADDRESSES) $(MAKE) SANITIZE=thread BUILD=$(BUILD)/thread $(PARALLEL) --silent \
	  stress scarcity
	@$(FIXED_ADDRESSES) $(MAKE) SANITIZE=thread BUILD=$(BUILD)/thread e2e \
	  PYTEST_FLAGS='$(THREADED_FILES)'
