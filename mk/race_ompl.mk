# OMPL's planners on mabrrt's problems, for the benchmarks and the race.

OMPL_PEER := $(BUILD)/race/ompl_peer
SHORTEST_CURVE := $(BUILD)/race/shortest_curve
OMPL_INCLUDES = $(addprefix -isystem ,$(wildcard /usr/include/ompl-*) /usr/include/eigen3)
RACE_OBJECTS := $(BUILD)/obj/bench/race/ompl

# The peer's own code is tuned to this very processor, and optimised as one.
OMPL_PEER_FLAGS := -O3 -march=native -flto=auto -DNDEBUG

$(BUILD)/obj/bench/race/%.o: bench/race/%.c
	@mkdir -p $(@D)
	$(COMPILE) -Icore $(OMPL_PEER_FLAGS) -c $< -o $@

$(BUILD)/obj/bench/race/%.o: bench/race/%.cpp
	@mkdir -p $(@D)
	$(CXX) -std=c++17 -Wall -Wextra -fno-math-errno -ffp-contract=off -MMD -MP -Icore -Icore/include \
	  $(OMPL_INCLUDES) $(OMPL_PEER_FLAGS) -c $< -o $@

# The daemon's code with its names hidden, so that they cannot clash with the library's own.
$(RACE_OBJECTS)/reader.o: OMPL_PEER_FLAGS := -Iserver
.SECONDEXPANSION:
$(RACE_OBJECTS)/whole_reader.o: $(RACE_OBJECTS)/reader.o \
                                $$(filter-out $(BUILD)/obj/server/main/%,$$(SERVER_OBJECTS))
	$(CC) -r -nostdlib $^ -o $@
	$(OBJCOPY) -G reader_read $@

$(OMPL_PEER): $(patsubst %,$(RACE_OBJECTS)/%.o,main control geometric model whole_reader) \
              $(CORE_OBJECTS)
	@mkdir -p $(@D)
	$(CXX) -pthread $(SANITIZE_$(SANITIZE)) $(OMPL_PEER_FLAGS) $^ -lompl $(SERVER_LIBS) \
	  $(CORE_LIBS) -o $@

$(SHORTEST_CURVE): $(RACE_OBJECTS)/shortest_curve.o
	@mkdir -p $(@D)
	$(CXX) $(OMPL_PEER_FLAGS) $^ -lompl -ljansson -o $@
