# shellcheck shell=bash
# What the scripts share. MABRRT_URL names the daemon. MABRRT_TOKEN is its token, and
# MABRRT_CA_FILE the authority of its certificate, if it needs those.
set -euo pipefail

# Usage: api PATH [CURL_OPTION...]
# Prints the reply, and fails if that is an error.
api() {
  local url=${MABRRT_URL:-http://127.0.0.1:8080} path=$1
  shift
  [[ ${MABRRT_CA_FILE:-} ]] && set -- --cacert "$MABRRT_CA_FILE" "$@"
  # Through a file, the token stays out of the list of processes.
  curl --silent --show-error --fail-with-body "$@" "${url%/}$path" \
    --header @<(printf '%s' "${MABRRT_TOKEN:+Authorization: Bearer $MABRRT_TOKEN}")
}

# The same, but an error's words go to standard error, so that nobody takes them for a result.
fetch() {
  local reply status=0
  reply=$(api "$@") || status=$?
  if ((status == 0)); then
    printf '%s\n' "$reply"
  elif [[ $reply ]]; then
    jq --raw-output .detail <<<"$reply" >&2 2>/dev/null || echo "$reply" >&2
  fi
  return "$status"
}

usage() {
  sed -n 's/^# Usage/Usage/p' "$0" >&2
  exit 2
}

[[ ${1:-} && $1 != -?* ]] || usage
