// What jobs find and robots report, as the store keeps it: little-endian doubles, first the
// sizes and then the arrays. Printing them as JSON would take a hundred times as long.
//
// Packing NULL adds nothing. Unpacking gives NULL for bytes of the wrong length.
#ifndef SERVER_STORE_PACKING_H
#define SERVER_STORE_PACKING_H

#include "base/text.h"
#include "replies/improvement.h"

// Without its integration error, which a replay gives again. It is unpacked as NaN.
void pack_trajectory(struct text *out, const mabrrt_trajectory *trajectory);
mabrrt_trajectory *unpack_trajectory(const struct text *packed);

void pack_clusters(struct text *out, const mabrrt_clusters *clusters);
mabrrt_clusters *unpack_clusters(const struct text *packed);

void pack_families(struct text *out, const mabrrt_families *families);
mabrrt_families *unpack_families(const struct text *packed);

// The caller destroys the plan that is unpacked. The times and the states stay in `packed`.
void pack_execution(struct text *out, const mabrrt_execution *execution);
bool unpack_execution(const struct text *packed, mabrrt_execution *execution);

// The caller frees what these unpack.
void pack_regions(struct text *out, const mabrrt_risk_region *regions, size_t count);
mabrrt_risk_region *unpack_regions(const struct text *packed, size_t *count);
void pack_improvements(struct text *out, const struct improvement *items, size_t count);
struct improvement *unpack_improvements(const struct text *packed, size_t *count);

#endif
