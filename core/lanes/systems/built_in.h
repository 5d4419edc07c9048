// The robots that come with the library.
#ifndef SYSTEMS_BUILT_IN_H
#define SYSTEMS_BUILT_IN_H

#define EACH_BUILT_IN_SYSTEM(X) X(single_integrator) X(unicycle1_v0) X(unicycle1_v1) X(unicycle1_v2)

#endif
