#!/usr/bin/env bash
# Builds the image, plans in it, and checks what docs/container.md promises of it.
#
# Usage: [ENGINE=docker|podman|buildah] [BASE=IMAGE] scripts/container/check.sh FOLDER
set -euo pipefail
cd "$(dirname "$0")/../.."
source scripts/daemon.sh

readonly folder=${1:?a folder for the results}
readonly IMAGE=mabrrt

fail() {
  echo "$*" >&2
  exit 1
}

find_engine() {
  local engine
  for engine in docker podman; do
    if "$engine" info &>/dev/null; then
      echo "$engine"
      return
    fi
  done
  echo buildah
}

# Either file defines the same functions:
#   build_image        builds $IMAGE
#   run_with_defaults  runs it with no arguments, for at most 30 seconds
#   start_container    starts the daemon in the background, and sets `url`
#   daemon_user        prints the daemon's user id
#   run_health_check   runs the command that the image declares as its health check
#   stop_container     sends SIGTERM, and succeeds if the daemon exits with status 0
#   clean_up           removes what the others left
ENGINE=${ENGINE:-$(find_engine)}
case $ENGINE in
  docker | podman) source scripts/container/with-engine.sh ;;
  buildah) source scripts/container/with-buildah.sh ;;
  *) fail "ENGINE must be docker, podman or buildah, not '$ENGINE'." ;;
esac
trap clean_up EXIT
mkdir -p "$folder"

echo "Building the image with $ENGINE."
build_image

if refusal=$(run_with_defaults 2>&1) || [[ $refusal != *--no-auth* ]]; then
  fail "The image should refuse to start without --no-auth. It said: $refusal"
fi
echo "ok: it refuses to start without --no-auth"

start_container
user=$(daemon_user)
((user > 0)) || fail "The daemon runs as root."
echo "ok: it runs as user $user"

run_health_check || fail "The health check fails."
echo "ok: its health check passes"

[[ $(curl --silent --noproxy '*' "$url/healthz" | jq -r .store) == disk ]] || fail "It has no store."
echo "ok: it keeps jobs on disk"

scripts/plan-example.sh "$url" scenario-a "$folder/scenario-a.svg"

stop_container || fail "The daemon did not stop cleanly on SIGTERM."
echo "ok: it stops cleanly on SIGTERM"
