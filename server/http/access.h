// Who is let in, judged by a request's headers.
//
// A web page can reach a daemon on its reader's machine in two ways. It can send requests to
// 127.0.0.1, which then carry the page's `Origin`. Or it can point its own name at 127.0.0.1, and
// then they carry that name as `Host`.
#ifndef SERVER_HTTP_ACCESS_H
#define SERVER_HTTP_ACCESS_H

#include "http/tokens.h"

struct request;

struct access {
  struct tokens *tokens;  // NULL to ask for none
  bool is_public;         // the daemon listens beyond loopback
  const char *own_host;   // as the operator named it

  // The operator's lists, with commas between their items. NULL for none.
  const char *origins, *hosts;
};

// Sets the request's client, or makes the reply that refuses it and returns false. It also answers
// a browser's preflight, and returns false.
bool access_admit(struct request *request, bool needs_token);

// Lets a page from a listed origin read the reply.
void access_add_headers(struct request *request);

#endif
