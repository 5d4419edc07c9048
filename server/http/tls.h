// The operator's certificate and its key.
#ifndef SERVER_HTTP_TLS_H
#define SERVER_HTTP_TLS_H

#include "base/text.h"

#define TLS_PRIORITIES "NORMAL:-VERS-ALL:+VERS-TLS1.3:+VERS-TLS1.2"

// Both in PEM. Zeroed, it stands for plain HTTP.
struct tls {
  struct text certificate, key;
};

// Returns false after adding the reason to `error`. Free it in either case.
bool tls_load(struct tls *tls, const char *certificate_path, const char *key_path,
              struct text *error);
void tls_free(struct tls *tls);

#endif
