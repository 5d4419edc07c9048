# shellcheck shell=bash
# Helpers for scripts that start a daemon in the background. Source this file.

# Prints the daemon's URL once it appears in the log. Fails, showing the log, if the process ends
# or 30 seconds pass first.
#
# Usage: wait_for_url PID LOG
wait_for_url() {
  local pid=$1 log=$2 deadline=$((SECONDS + 30))
  until grep -oP -m 1 '^listening on \Khttp://\S+' "$log"; do
    if ! kill -0 "$pid" 2>/dev/null || ((SECONDS > deadline)); then
      echo "The daemon did not start. Its log:" >&2
      cat "$log" >&2
      return 1
    fi
    sleep 0.05
  done
}
