// The bearer tokens that the operator has issued. Only their digests are kept. Any thread may call
// these functions.
#ifndef SERVER_HTTP_TOKENS_H
#define SERVER_HTTP_TOKENS_H

#include <stdint.h>

#include "base/text.h"

#define CLIENT_NAME_SIZE 65

struct tokens;

// The file has a line `TOKEN` or `NAME: TOKEN` for each. Returns NULL after adding the reason to
// `error`, which never quotes the file.
struct tokens *tokens_load(const char *path, struct text *error);
void tokens_destroy(struct tokens *tokens);  // accepts NULL

// Reads the file again. After a failure the earlier tokens stay.
bool tokens_reload(struct tokens *tokens, struct text *error);

// False for a token that was not issued. Tokens with one name have one owner.
bool tokens_identify(struct tokens *tokens, const char *token, uint64_t *owner,
                     char name[CLIENT_NAME_SIZE]);

#endif
