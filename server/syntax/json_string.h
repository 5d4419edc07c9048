// Copies the bytes of a JSON string that stand for themselves, eight at a time. A URDF makes up
// most of a request, and is one long string.
#ifndef SERVER_SYNTAX_JSON_STRING_H
#define SERVER_SYNTAX_JSON_STRING_H

#include <stdint.h>
#include <string.h>

// Copies up to `length` bytes, and stops before a quote, a backslash or a control character.
// Returns how many came before that. It may overwrite any of the `length` bytes at `to`.
static inline size_t json_string_copy_plain(char *to, const char *from, size_t length) {
  size_t done = 0;
#if __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
  const uint64_t ones = UINT64_MAX / UINT8_MAX;
  for (uint64_t word; length - done >= sizeof word; done += sizeof word) {
    memcpy(&word, from + done, sizeof word);
    memcpy(to + done, &word, sizeof word);

    // Subtracting n sets the top bit of an ASCII byte that is below n. It may borrow from the next
    // byte, so only the first such bit can be trusted.
    const uint64_t borrows =
        (word - ones * ' ') | ((word ^ ones * '"') - ones) | ((word ^ ones * '\\') - ones);
    const uint64_t stops = borrows & ~word & ones << 7;
    if (stops) {
      return done + (size_t)__builtin_ctzll(stops) / 8;
    }
  }
#endif
  for (; done < length; done++) {
    if ((unsigned char)from[done] < ' ' || from[done] == '"' || from[done] == '\\') {
      break;
    }
    to[done] = from[done];
  }
  return done;
}

#endif
