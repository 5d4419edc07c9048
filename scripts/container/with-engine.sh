# shellcheck shell=bash disable=SC2034,SC2154  # shares its variables with check.sh
# Builds and runs the image with docker or podman. check.sh describes the functions.

readonly container=mabrrt-check-$$

build_image() {
  # Podman's own image format has no health check.
  BUILDAH_FORMAT=docker "$ENGINE" build ${BASE:+--build-arg "BASE=$BASE"} --tag "$IMAGE" .
}

run_with_defaults() {
  timeout 30 "$ENGINE" run --rm --network none "$IMAGE"
}

start_container() {
  local log=$folder/daemon.log
  : >"$log"
  "$ENGINE" run --name "$container" --publish 127.0.0.1::8080 "$IMAGE" --no-auth &>"$log" &
  runner_pid=$!
  wait_for_url "$runner_pid" "$log" >/dev/null
  url=http://$("$ENGINE" port "$container" 8080)
}

daemon_user() {
  "$ENGINE" exec "$container" grep -oP '^Uid:\s+\K\d+' /proc/1/status
}

run_health_check() {
  local command
  mapfile -t command < <("$ENGINE" inspect "$container" | jq -r '.[0].Config.Healthcheck.Test[1:][]')
  "$ENGINE" exec "$container" "${command[@]}"
}

stop_container() {
  "$ENGINE" stop "$container" >/dev/null && wait "$runner_pid"
}

clean_up() {
  "$ENGINE" rm --force --volumes "$container" &>/dev/null || true
}
