// TLS to a NATS server, on behalf of the client library, which speaks plainly to a port on
// loopback.
//
// The library that Debian 12 and Ubuntu ship cannot do this itself with a server that wants the
// handshake first, or that also allows plain text, and it waits for ever on a handshake that
// stalls.
#ifndef SERVER_FLEET_TLS_TUNNEL_H
#define SERVER_FLEET_TLS_TUNNEL_H

#include "fleet/server_url.h"

// Each may be NULL. They are read again for every tunnel.
struct tls_files {
  const char *ca, *certificate, *key;
};

// Why there is no connection.
struct connect_failure {
  bool is_refusal;  // one side will not have the other, as opposed to silence
  struct text reason;
};

struct tls_tunnel;

// False after adding the reason to `error`.
bool tls_files_check(const struct tls_files *files, struct text *error);

// Returns when the handshake is done and the server's certificate has passed; or NULL. The tunnel
// serves one client, and only if that client's first line has `pass` in it.
struct tls_tunnel *tls_tunnel_open(const struct server_url *server, const struct tls_files *files,
                                   const char *pass, struct connect_failure *failure);

// Its port on 127.0.0.1.
int tls_tunnel_port(const struct tls_tunnel *tunnel);

// A server's refusal of our certificate comes only after the handshake. If there was one, it
// replaces `failure`. Either pointer may be NULL.
void tls_tunnel_close(struct tls_tunnel *tunnel, struct connect_failure *failure);

#endif
