// The input is the body of POST /v1/problems, in any encoding, syntax and format.
#include "libfuzzer.h"
#include "reading.h"

#include <assert.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  json_t *document = read_document(data, size);
  if (!document) {
    return 0;
  }
  json_t *before = json_deep_copy(document);
  struct problem *problem = read_problem(document);

  // YAML's aliases share values, so a reader that changed one would change others.
  assert(json_equal(document, before));
  json_decref(before);

  // The problem must not depend on the document from here on.
  json_decref(document);
  if (problem) {
    assert_problem_is_sound(problem);
  }
  problem_release(problem);
  return 0;
}
