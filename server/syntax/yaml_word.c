#include "syntax/yaml_word.h"

#include <math.h>
#include <string.h>
#include <strings.h>

#include "base/suggest.h"

json_t *yaml_word_resolve(const char *word) {
  static const char *const infinite[] = {".inf", ".Inf", ".INF", ".nan", ".NaN", ".NAN", NULL};

  // A matrix of allowed collisions has hundreds of these.
  if (*word == 'f' || *word == 'F' || *word == 't' || *word == 'T') {
    return strcasecmp(word, "false") == 0  ? json_false()
           : strcasecmp(word, "true") == 0 ? json_true()
                                           : json_string_nocheck(word);
  }
  double number;
  if (text_to_number(word, &number)) {
    bool is_integer =
        fabs(number) < 0x1p53 && number == (double)(json_int_t)number && !strpbrk(word, ".eE");
    return is_integer ? json_integer((json_int_t)number) : json_real(number);
  }
  if (!*word || strcmp(word, "~") == 0 || strcasecmp(word, "null") == 0) {
    return json_null();
  }
  const char *unsigned_word = word + (*word == '-' || *word == '+');
  return *unsigned_word == '.' && name_index(unsigned_word, infinite) >= 0
             ? NULL
             : json_string_nocheck(word);
}
