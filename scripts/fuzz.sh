#!/usr/bin/env bash
# Runs one fuzz target that mk/fuzz.mk has built, and prints a line of figures, or what it found.
#
# Usage: scripts/fuzz.sh TARGET CORPUS [LIBFUZZER_FLAG...]
set -euo pipefail

readonly target=$1 corpus=$2
shift 2
readonly build=${target%/*} name=${target##*/} log=$corpus.log
mkdir -p "$corpus" "$build/findings"

# The largest map's rewards take 128 MiB, and no input of this length has a reason to ask for more.
if ! UBSAN_OPTIONS=print_stacktrace=1 "$target" "$corpus" "$build/seeds/$name" \
  -dict="tests/fuzz/dictionaries/$name.dict" -artifact_prefix="$build/findings/$name-" \
  -max_len=10000 -malloc_limit_mb=160 -rss_limit_mb=2048 "$@" 2>"$log"; then
  grep -v '^#[0-9]' "$log" | tail -n 100 >&2
  echo "fuzz $name: FAILED; all of its output is in $log" >&2
  exit 1
fi

# libFuzzer's summary reads "#2000 DONE cov: 3000 ft: 7000 corp: 300/200Kb ...".
awk -v name="$name" '$2 == "DONE" {
  printf "fuzz %s: no finding in %d runs, which reached %d edges\n", name, substr($1, 2), $4
}' "$log"
