#!/usr/bin/env bash
# Starts the daemon on a free port, plans an example on it, and stops it however the script ends.
#
# Usage: scripts/demo.sh DAEMON EXAMPLE PICTURE
set -euo pipefail
scripts=$(dirname "$0")
# shellcheck source=scripts/daemon.sh
source "$scripts/daemon.sh"

readonly daemon=${1:?the path of mabrrtd} example=${2:?an example} picture=${3:?a file to write}

clean_up() {
  if kill "$daemon_pid" 2>/dev/null; then
    wait "$daemon_pid" || true
  fi
  rm -f "$log"
}

log=$(mktemp)
"$daemon" --listen 127.0.0.1:0 --data none &>"$log" &
daemon_pid=$!
trap clean_up EXIT

url=$(wait_for_url "$daemon_pid" "$log")
echo "Started the daemon at $url"
"$scripts/plan-example.sh" "$url" "$example" "$picture"

kill "$daemon_pid"
wait "$daemon_pid"
echo "Stopped the daemon."
