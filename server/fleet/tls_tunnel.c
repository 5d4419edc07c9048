// A server sends its greeting, the INFO line, either before the handshake or, with
// `handshake_first`, after it. We begin the handshake at once, which suits both, and tell from the
// first byte that comes back which it is. Nothing but TLS is ever sent to the server.
//
// No socket blocks. Once the tunnel is open only its own thread uses it, until that is joined.
#include "fleet/tls_tunnel.h"

#include <errno.h>
#include <gnutls/gnutls.h>
#include <gnutls/x509.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <sys/socket.h>
#include <unistd.h>

#include "base/memory.h"
#include "common/clock.h"
#include "fleet/greeting.h"
#include "fleet/sockets.h"
#include "syntax/json_syntax.h"

#define HANDSHAKE_SECONDS 3.0
#define RECORD_BYTES 16384

struct tls_tunnel {
  int server, listener, client, stop;  // descriptors, or -1
  int port;
  gnutls_certificate_credentials_t credentials;
  char certified_name[HOST_SIZE];
  gnutls_typed_vdata_st demands[2];  // on the server's certificate
  gnutls_session_t session;
  bool is_past_plain_text;
  struct text greeting, pass;
  int error;  // of GnuTLS, that ended it
  pthread_t thread;
  bool has_thread;
};

// ---- Certificates -------------------------------------------------------------------------------

static bool check_file(int result, const char *path, struct text *error) {
  if (result < 0) {
    text_printf(error, "%s: %s", path, gnutls_strerror(result));
  }
  return result >= 0;
}

static bool load_files(gnutls_certificate_credentials_t *credentials, const struct tls_files *files,
                       struct text *error) {
  memory_checked(gnutls_certificate_allocate_credentials(credentials) == 0 ? *credentials : NULL);
  const gnutls_x509_crt_fmt_t pem = GNUTLS_X509_FMT_PEM;
  int authorities =
      files->ca ? gnutls_certificate_set_x509_trust_file(*credentials, files->ca, pem) : 1;
  return check_file(authorities ? authorities : GNUTLS_E_NO_CERTIFICATE_FOUND, files->ca, error) &&
         (!files->certificate || check_file(gnutls_certificate_set_x509_key_file(
                                                *credentials, files->certificate, files->key, pem),
                                            files->certificate, error));
}

// The two variables are OpenSSL's, and many programs read them.
static void trust_the_system(gnutls_certificate_credentials_t credentials) {
  const char *file = getenv("SSL_CERT_FILE"), *folder = getenv("SSL_CERT_DIR");
  if (file) {
    gnutls_certificate_set_x509_trust_file(credentials, file, GNUTLS_X509_FMT_PEM);
  }
  if (folder) {
    gnutls_certificate_set_x509_trust_dir(credentials, folder, GNUTLS_X509_FMT_PEM);
  }
  if (!file || !folder) {
    gnutls_certificate_set_x509_system_trust(credentials);
  }
}

bool tls_files_check(const struct tls_files *files, struct text *error) {
  gnutls_certificate_credentials_t credentials;
  bool are_sound = load_files(&credentials, files, error);
  gnutls_certificate_free_credentials(credentials);
  return are_sound;
}

// ---- The server's end ---------------------------------------------------------------------------

// GnuTLS reads through this, which sets a plain greeting aside. No TLS record starts with an I.
static ssize_t pull(gnutls_transport_ptr_t context, void *bytes, size_t size) {
  struct tls_tunnel *tunnel = context;
  struct text *greeting = &tunnel->greeting;
  while (!tunnel->is_past_plain_text) {
    char next;
    ssize_t length = recv(tunnel->server, &next, 1, MSG_PEEK);
    if (length <= 0) {
      return length;
    }
    if (greeting->length > 0 || next == 'I') {
      text_append(greeting, &next, recv(tunnel->server, &next, 1, 0) == 1);
    }
    tunnel->is_past_plain_text = greeting->length == 0 || greeting_has_ended(greeting);
  }
  return recv(tunnel->server, bytes, size, 0);
}

static ssize_t push(gnutls_transport_ptr_t context, const void *bytes, size_t size) {
  const struct tls_tunnel *tunnel = context;
  return send(tunnel->server, bytes, size, MSG_NOSIGNAL);
}

static bool is_passing(ssize_t result) {
  return result < 0 && !gnutls_error_is_fatal((int)result);
}

static bool await_server(struct tls_tunnel *tunnel, double deadline) {
  const short events = gnutls_record_get_direction(tunnel->session) ? POLLOUT : POLLIN;
  return socket_await(tunnel->server, events, -1, deadline);
}

// Without the second demand, a client's certificate from the same authority could pass.
static void demand_certificate(struct tls_tunnel *tunnel, const char name[HOST_SIZE]) {
  memcpy(tunnel->certified_name, name, HOST_SIZE);
  tunnel->demands[0] =
      (gnutls_typed_vdata_st){GNUTLS_DT_DNS_HOSTNAME, (void *)tunnel->certified_name, 0};
  tunnel->demands[1] =
      (gnutls_typed_vdata_st){GNUTLS_DT_KEY_PURPOSE_OID, (void *)GNUTLS_KP_TLS_WWW_SERVER, 0};
  gnutls_session_set_verify_cert2(tunnel->session, tunnel->demands, COUNT_OF(tunnel->demands), 0);
}

// Returns 0 when we have both TLS and the greeting, or else an error of GnuTLS.
static int shake_hands(struct tls_tunnel *tunnel, const char name[HOST_SIZE]) {
  gnutls_session_t session;
  const unsigned flags = GNUTLS_CLIENT | GNUTLS_NONBLOCK | GNUTLS_FORCE_CLIENT_CERT;
  tunnel->session = memory_checked(gnutls_init(&session, flags) == 0 ? session : NULL);
  trust_the_system(tunnel->credentials);
  gnutls_set_default_priority_append(session, "-VERS-TLS1.0:-VERS-TLS1.1", NULL, 0);
  gnutls_credentials_set(session, GNUTLS_CRD_CERTIFICATE, tunnel->credentials);
  demand_certificate(tunnel, name);
  if (!host_is_address(name)) {
    gnutls_server_name_set(session, GNUTLS_NAME_DNS, name, strlen(name));
  }
  gnutls_handshake_set_timeout(session, 0);
  gnutls_transport_set_ptr(session, tunnel);
  gnutls_transport_set_pull_function(session, pull);
  gnutls_transport_set_push_function(session, push);

  const double deadline = clock_now() + HANDSHAKE_SECONDS;
  int result;
  while (is_passing(result = gnutls_handshake(session)) && await_server(tunnel, deadline)) {
  }
  while (result == 0 && !greeting_has_ended(&tunnel->greeting)) {
    char next;
    ssize_t length = gnutls_record_recv(session, &next, 1);
    if (length > 0) {
      text_append(&tunnel->greeting, &next, 1);
    } else if (!is_passing(length) || !await_server(tunnel, deadline)) {
      result = length < 0 ? (int)length : GNUTLS_E_PREMATURE_TERMINATION;
    }
  }
  return result;
}

// Leaves `failure` alone if the server only fell silent or went away.
static void explain(const struct tls_tunnel *tunnel, struct connect_failure *failure) {
  const int error = tunnel->error;
  json_t *info = greeting_read(&tunnel->greeting);
  struct text reason = {0};
  if (error && info && !json_is_true(json_object_get(info, "tls_required")) &&
      !json_is_true(json_object_get(info, "tls_available")) &&
      gnutls_session_get_verify_cert_status(tunnel->session) == (unsigned)-1) {
    text_add(&reason, "the server offers no TLS");
  } else if (error == GNUTLS_E_CERTIFICATE_VERIFICATION_ERROR) {
    gnutls_datum_t words = {0};
    gnutls_certificate_verification_status_print(
        gnutls_session_get_verify_cert_status(tunnel->session), GNUTLS_CRT_X509, &words, 0);
    text_printf(&reason, "TLS: %.*s", (int)words.size - 1, (const char *)words.data);
    gnutls_free(words.data);
  } else if (error == GNUTLS_E_FATAL_ALERT_RECEIVED) {
    const char *alert = gnutls_alert_get_name(gnutls_alert_get(tunnel->session));
    text_printf(&reason, "TLS: the server says: %s", alert ? alert : "no");
  } else if (error && !is_passing(error) && error != GNUTLS_E_PREMATURE_TERMINATION &&
             error != GNUTLS_E_PULL_ERROR && error != GNUTLS_E_PUSH_ERROR) {
    text_printf(&reason, "TLS: %s", gnutls_strerror(error));
  }
  if (reason.length > 0) {
    text_free(&failure->reason);
    *failure = (struct connect_failure){true, reason};
  }
  json_decref(info);
}

// ---- The library's end --------------------------------------------------------------------------

// The library would start TLS of its own if the greeting asked for it.
static bool greet_client(const struct tls_tunnel *tunnel) {
  json_t *info = greeting_read(&tunnel->greeting);
  if (!info) {
    return false;
  }
  json_object_del(info, "tls_required");
  struct text line = {0};
  text_add(&line, "INFO ");
  json_syntax_print_new(&line, info);
  text_add(&line, "\r\n");
  bool is_sent =
      send(tunnel->client, line.bytes, line.length, MSG_NOSIGNAL) == (ssize_t)line.length;
  text_free(&line);
  return is_sent;
}

// Bytes on their way in one direction.
struct flow {
  char bytes[RECORD_BYTES];
  size_t sent, length;
};

// What the client has sent is left in `up`.
static bool shows_pass(const struct tls_tunnel *tunnel, struct flow *up, double deadline) {
  up->length = 0;
  ssize_t length = 1;
  while (length > 0 && !memchr(up->bytes, '\n', up->length) &&
         socket_await(tunnel->client, POLLIN, tunnel->stop, deadline)) {
    length = recv(tunnel->client, up->bytes + up->length, sizeof up->bytes - up->length, 0);
    up->length += length > 0 ? (size_t)length : 0;
  }
  return memmem(up->bytes, up->length, tunnel->pass.bytes, tunnel->pass.length) != NULL;
}

// Any program on this machine can reach the port, and would then speak under our certificate. So
// nothing passes until a client has shown the pass. The port stays ours until the tunnel closes,
// so that the library cannot meet another program there.
static bool admit_client(struct tls_tunnel *tunnel, struct flow *up) {
  const double deadline = clock_now() + HANDSHAKE_SECONDS;
  while (socket_await(tunnel->listener, POLLIN, tunnel->stop, deadline) &&
         (tunnel->client = socket_accept(tunnel->listener)) >= 0) {
    if (greet_client(tunnel) && shows_pass(tunnel, up, deadline)) {
      return true;
    }
    close(tunnel->client);
    tunnel->client = -1;
  }
  return false;
}

// ---- Passing bytes on ---------------------------------------------------------------------------

enum step {
  STEP_BLOCKED,
  STEP_MOVED,
  STEP_ENDED
};

static bool is_empty(const struct flow *flow) {
  return flow->sent == flow->length;
}

// Takes note of a read into an empty flow, or of a write from a full one.
static enum step advance(struct flow *flow, ssize_t length, bool would_block) {
  if (length <= 0) {
    return would_block ? STEP_BLOCKED : STEP_ENDED;
  }
  if (is_empty(flow)) {
    flow->sent = 0;
    flow->length = (size_t)length;
  } else {
    flow->sent += (size_t)length;
  }
  return STEP_MOVED;
}

static enum step step_at_client(const struct tls_tunnel *tunnel, struct flow *flow) {
  ssize_t length = is_empty(flow) ? recv(tunnel->client, flow->bytes, sizeof flow->bytes, 0)
                                  : send(tunnel->client, flow->bytes + flow->sent,
                                         flow->length - flow->sent, MSG_NOSIGNAL);
  return advance(flow, length, length < 0 && errno == EAGAIN);
}

static enum step step_at_server(struct tls_tunnel *tunnel, struct flow *flow) {
  ssize_t length = is_empty(flow)
                       ? gnutls_record_recv(tunnel->session, flow->bytes, sizeof flow->bytes)
                       : gnutls_record_send(tunnel->session, flow->bytes + flow->sent,
                                            flow->length - flow->sent);
  if (length < 0 && !is_passing(length) && tunnel->error != GNUTLS_E_FATAL_ALERT_RECEIVED) {
    tunnel->error = (int)length;
  }
  return advance(flow, length, is_passing(length));
}

// It ends with the flow from the server, so that a server's last words reach the library.
static void pass_bytes(struct tls_tunnel *tunnel, struct flow *up, struct flow *down) {
  bool is_up_open = true, is_broken = false;
  for (;;) {
    const bool is_reading_client = is_empty(up);
    const enum step upward = !is_up_open         ? STEP_BLOCKED
                             : is_reading_client ? step_at_client(tunnel, up)
                                                 : step_at_server(tunnel, up);
    const enum step downward =
        is_empty(down) ? step_at_server(tunnel, down) : step_at_client(tunnel, down);
    if (downward == STEP_ENDED || (upward == STEP_ENDED && is_reading_client)) {
      return;
    }
    is_up_open = is_up_open && upward != STEP_ENDED;
    if (upward == STEP_MOVED || downward == STEP_MOVED) {
      continue;
    }
    struct pollfd waits[] = {
        {tunnel->client, (short)((is_empty(up) ? POLLIN : 0) | (is_empty(down) ? 0 : POLLOUT)), 0},
        {tunnel->server, (short)((is_empty(down) ? POLLIN : 0) | (is_empty(up) ? 0 : POLLOUT)), 0},
        {tunnel->stop, POLLIN, 0}};
    if (is_broken || !is_up_open || (poll(waits, 3, -1) > 0 && waits[2].revents)) {
      return;
    }
    is_broken = (waits[0].revents | waits[1].revents) & (POLLERR | POLLHUP);
  }
}

static void *run_tunnel(void *context) {
  struct tls_tunnel *tunnel = context;
  struct flow up = {0}, down = {0};
  if (admit_client(tunnel, &up)) {
    pass_bytes(tunnel, &up, &down);
    shutdown(tunnel->client, SHUT_RDWR);
  }
  return NULL;
}

// ---- Life cycle ---------------------------------------------------------------------------------

struct tls_tunnel *tls_tunnel_open(const struct server_url *server, const struct tls_files *files,
                                   const char *pass, struct connect_failure *failure) {
  struct tls_tunnel *tunnel = memory_alloc(sizeof *tunnel);
  *tunnel = (struct tls_tunnel){-1, -1, -1, .stop = eventfd(0, EFD_CLOEXEC)};
  text_add(&tunnel->pass, pass);
  failure->is_refusal = !load_files(&tunnel->credentials, files, &failure->reason);
  const bool is_ready = !failure->is_refusal && tunnel->stop >= 0 &&
                        (tunnel->server = socket_dial(server)) >= 0 &&
                        (tunnel->error = shake_hands(tunnel, server->certified_name)) == 0 &&
                        (tunnel->listener = socket_listen_on_loopback(&tunnel->port)) >= 0;
  tunnel->has_thread = is_ready && pthread_create(&tunnel->thread, NULL, run_tunnel, tunnel) == 0;
  if (!tunnel->has_thread) {
    tls_tunnel_close(tunnel, failure);
    return NULL;
  }
  return tunnel;
}

int tls_tunnel_port(const struct tls_tunnel *tunnel) {
  return tunnel->port;
}

void tls_tunnel_close(struct tls_tunnel *tunnel, struct connect_failure *failure) {
  if (!tunnel) {
    return;
  }
  if (tunnel->has_thread) {
    eventfd_write(tunnel->stop, 1);
    pthread_join(tunnel->thread, NULL);
  }
  if (failure) {
    explain(tunnel, failure);
  }
  if (tunnel->session) {
    gnutls_deinit(tunnel->session);
  }
  gnutls_certificate_free_credentials(tunnel->credentials);
  const int descriptors[] = {tunnel->server, tunnel->listener, tunnel->client, tunnel->stop};
  for (size_t i = 0; i < COUNT_OF(descriptors); i++) {
    if (descriptors[i] >= 0) {
      close(descriptors[i]);
    }
  }
  text_free(&tunnel->greeting);
  text_free(&tunnel->pass);
  free(tunnel);
}
