// Choosing between two media types by the header `Accept` (RFC 9110, section 12.5.1).
#ifndef SERVER_HTTP_ACCEPT_H
#define SERVER_HTTP_ACCEPT_H

#include "http/request.h"

// Whether the client would rather have this type than JSON. The higher weight wins, and in a tie
// the type that is named more exactly. If they are still level, the answer is `wins_ties`, provided
// that the type is named in full.
bool accept_prefers_to_json(const struct request *request, const char *media_type, bool wins_ties);

#endif
