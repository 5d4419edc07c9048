"""A long mix of legal requests, the largest included, to a daemon whose memory is capped."""
