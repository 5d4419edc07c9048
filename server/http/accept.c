#include "http/accept.h"

#include <math.h>
#include <stdlib.h>
#include <strings.h>

// A type takes its weight from the range that names it most exactly.
enum precision {
  NOT_NAMED,
  ANY_TYPE,     // */*
  ANY_SUBTYPE,  // text/*
  WITH_PARAMETERS,
  EXACT,
};

struct preference {
  const char *media_type;
  enum precision precision;
  double weight;
};

static bool span_is(const char *span, size_t length, const char *word) {
  return length == strlen(word) && strncasecmp(span, word, length) == 0;
}

static enum precision precision_of(const char *range, size_t length, const char *media_type) {
  size_t type_length = strcspn(media_type, "/") + 1;
  if (length == type_length + 1 && range[type_length] == '*' &&
      strncasecmp(range, media_type, type_length) == 0) {
    return ANY_SUBTYPE;
  }
  return span_is(range, length, media_type) ? EXACT
         : span_is(range, length, "*/*")    ? ANY_TYPE
                                            : NOT_NAMED;
}

// The next comma or semicolon that is outside quotes, or the end.
static const char *next_separator(const char *rest) {
  for (bool is_quoted = false; *rest && (is_quoted || !strchr(",;", *rest)); rest++) {
    is_quoted ^= *rest == '"';
    rest += is_quoted && rest[0] == '\\' && rest[1];
  }
  return rest;
}

// Returns where the range ends.
static const char *read_range(const char *range, struct preference *preference) {
  enum precision precision = precision_of(range, strcspn(range, ",; \t"), preference->media_type);
  double weight = 1;
  const char *rest = next_separator(range);
  for (; *rest == ';'; rest = next_separator(rest)) {
    rest += 1 + strspn(rest + 1, " \t");
    if (strncasecmp(rest, "q=", 2) == 0) {
      weight = fmin(fmax(strtod(rest + 2, NULL), 0), 1);
    } else if (precision == EXACT) {
      precision = WITH_PARAMETERS;
    }
  }
  if (precision > preference->precision) {
    preference->precision = precision;
    preference->weight = weight;
  }
  return rest;
}

static enum MHD_Result read_line(void *preference, enum MHD_ValueKind kind, const char *header,
                                 const char *list) {
  (void)kind;
  if (list && strcasecmp(header, MHD_HTTP_HEADER_ACCEPT) == 0) {
    while (*list) {
      list = read_range(list + strspn(list, ", \t"), preference);
    }
  }
  return MHD_YES;
}

static struct preference preference_for(const struct request *request, const char *media_type) {
  struct preference preference = {.media_type = media_type};
  MHD_get_connection_values(request->connection, MHD_HEADER_KIND, read_line, &preference);
  preference.precision = preference.precision == WITH_PARAMETERS ? EXACT : preference.precision;
  return preference;
}

bool accept_prefers_to_json(const struct request *request, const char *media_type, bool wins_ties) {
  const struct preference type = preference_for(request, media_type);
  const struct preference json = preference_for(request, "application/json");
  if (type.weight == 0 || type.weight != json.weight) {
    return type.weight > json.weight;
  }
  return type.precision > json.precision || (type.precision == EXACT && wins_ties);
}
