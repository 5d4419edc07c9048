#include "fleet/jetstream.h"

#include "syntax/json_syntax.h"

#define ANSWER_SECONDS 1.5

// The server's codes for JetStream being off: for the account, and for all.
enum {
  OFF_FOR_ACCOUNT = 10039,
  OFF = 10076,
};

static const char is_off[] = "JetStream is off; start nats-server with --jetstream";

static enum jetstream_result read_answer(const struct text *bytes, struct text *error) {
  json_t *answer = json_loadb(bytes->bytes, bytes->length, 0, NULL);
  json_t *fault = json_object_get(answer, "error");
  const char *description = json_string_value(json_object_get(fault, "description"));
  const json_int_t code = json_integer_value(json_object_get(fault, "err_code"));
  const bool is_well = answer && !fault;
  if (code == OFF || code == OFF_FOR_ACCOUNT) {
    text_printf(error, "%s, and enable it for the account", is_off);
  } else if (!is_well) {
    text_printf(error, "%.300s", description ? description : "JetStream's answer does not read");
  }
  json_decref(answer);
  const bool is_named = code == JETSTREAM_NO_MESSAGE || code == JETSTREAM_STREAM_EXISTS ||
                        code == JETSTREAM_NO_STREAM;
  return is_well ? JETSTREAM_OK : is_named ? (enum jetstream_result)code : JETSTREAM_OTHER_ERROR;
}

// NATS drops a request that is not permitted, and complains apart from it.
static void explain_silence(struct connection *connection, struct text *error) {
  struct text denial = {0};
  connection_quote_denial(connection, &denial);
  text_add(error, "JetStream does not answer");
  if (denial.length > 0) {
    text_printf(error, ": %s", denial.bytes);
  }
  text_free(&denial);
}

enum jetstream_result jetstream_request(struct connection *connection, const char *subject,
                                        json_t *request, struct text *error) {
  struct text body = {0};
  if (request) {
    json_syntax_print_new(&body, request);
  }
  struct delivery answer;
  const enum arrival arrival =
      connection_request(connection, subject, request ? body.bytes : "", ANSWER_SECONDS, &answer);
  enum jetstream_result result = JETSTREAM_SILENT;
  if (arrival == ARRIVAL_MESSAGE) {
    result = read_answer(&answer.bytes, error);
  } else if (arrival == ARRIVAL_NOBODY) {
    text_add(error, is_off);
  } else {
    explain_silence(connection, error);
  }
  delivery_free(&answer);
  text_free(&body);
  return result;
}
