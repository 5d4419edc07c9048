// The quickest way for a car in the open, by OMPL's Dubins and Reeds-Shepp curves.
//
// Usage: shortest_curve < job.json
//
// The job and the answer have the form of the daemon's. The car starts at the origin, facing along
// x. `planner` holds its turning `radius`, its `speed`, whether it `reverses`, and the `ends`:
// poses [x, y, heading], at any of which it may stop.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <memory>

#include <jansson.h>
#include <ompl/base/ScopedState.h>
#include <ompl/base/spaces/DubinsStateSpace.h>
#include <ompl/base/spaces/ReedsSheppStateSpace.h>

namespace ob = ompl::base;

int main() {
  json_t *job = json_loadf(stdin, 0, nullptr), *ends;
  double radius, speed;
  int reverses;
  if (json_unpack(job, "{s:{s:F, s:F, s:b, s:o}}", "planner", "radius", &radius, "speed", &speed,
                  "reverses", &reverses, "ends", &ends) != 0) {
    std::fputs("The job's planner needs radius, speed, reverses and ends.\n", stderr);
    return 1;
  }

  ob::StateSpacePtr space = std::make_shared<ob::DubinsStateSpace>(radius);
  if (reverses) {
    space = std::make_shared<ob::ReedsSheppStateSpace>(radius);
  }
  ob::ScopedState<> start(space), end(space);
  start = std::vector<double>{0, 0, 0};

  double shortest = INFINITY;
  for (size_t i = 0; i < json_array_size(ends); i++) {
    for (unsigned k = 0; k < 3; k++) {
      end[k] = json_number_value(json_array_get(json_array_get(ends, i), k));
    }
    shortest = std::min(shortest, start.distance(end));
  }
  std::printf(R"({"best": null, "stats": {}, "improvements": [{"cost": %.9g, "seconds": 0}]})",
              shortest / speed);
  json_decref(job);
  return 0;
}
