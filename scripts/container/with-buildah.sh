# shellcheck shell=bash disable=SC2154  # shares its variables with check.sh
# Builds and runs the image where there is no container engine or registry. mmdebstrap makes the
# base, and buildah runs each command in a chroot, which shares the host's network and process ids.
# The image store is temporary; the image is kept as an archive. check.sh describes the functions.

((EUID == 0)) || fail "Without docker or podman, the image is built in a chroot, which needs root."
scripts/install.sh buildah

export BUILDAH_ISOLATION=chroot STORAGE_DRIVER=vfs BUILDAH_FORMAT=docker
store=$(mktemp -d)
daemon_pid=

buildah() {
  command buildah --root "$store/images" --runroot "$store/state" "$@"
}

# Prints this machine's apt sources for Debian 12, so that the base comes from the same mirror.
list_apt_sources() {
  # shellcheck disable=SC2016  # apt expands these
  apt-get indextargets --format 'deb $(REPO_URI) $(RELEASE) main' 'Origin: Debian' |
    grep -E ' bookworm(-security|-updates)? ' | sort -u
}

# Makes the image localhost/base. Like Debian's slim images, it has no manuals or translations.
# The hook spares it the usrmerge package, which would bring all of Perl.
make_base() {
  local archive=$folder/base.tar sources base
  if [[ ! -f $archive ]]; then
    mapfile -t sources < <(list_apt_sources)
    echo "Making a Debian 12 base with mmdebstrap."
    mmdebstrap --quiet --variant=minbase --format=tar \
      --hook-dir=/usr/share/mmdebstrap/hooks/merged-usr \
      --dpkgopt='path-exclude=/usr/share/'{doc,info,locale,man}'/*' \
      --dpkgopt='path-include=/usr/share/doc/*/copyright' \
      bookworm "$store/base.tar" "${sources[@]}"
    mv "$store/base.tar" "$archive"
  fi
  base=$(buildah from scratch)
  buildah add --quiet "$base" "$archive" / >/dev/null
  buildah config --env PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin "$base"
  buildah commit --quiet --rm "$base" localhost/base >/dev/null
}

# Prints the items of a list in the image's configuration, one on each line.
read_configuration() {
  buildah inspect --type image "$IMAGE" | jq -r ".Docker.config.$1[]"
}

build_image() {
  [[ -n ${BASE:-} ]] || make_base
  buildah build --build-arg "BASE=${BASE:-localhost/base}" --tag "$IMAGE" .

  local archive=$folder/$IMAGE.tar
  rm -f "$archive"
  buildah push --quiet "$IMAGE" "docker-archive:$archive:$IMAGE:latest"
  echo "The image is $archive ($(stat --format %s "$archive" | numfmt --to si --suffix B))."

  container=$(buildah from --pull=never "$IMAGE")
  mapfile -t entrypoint < <(read_configuration Entrypoint)
}

run_with_defaults() {
  buildah run "$container" -- timeout 30 "${entrypoint[@]}"
}

# On the host's network, the daemon keeps to a free port on loopback.
start_container() {
  local log=$folder/daemon.log
  : >"$log"
  # shellcheck disable=SC2016  # the inner shell expands these
  buildah run --env MABRRT_LISTEN=127.0.0.1:0 "$container" -- \
    sh -c 'echo "process $$" && exec "$@"' sh "${entrypoint[@]}" &>"$log" &
  runner_pid=$!
  url=$(wait_for_url "$runner_pid" "$log")
  daemon_pid=$(grep -oP '^process \K\d+' "$log")
}

daemon_user() {
  grep -oP '^Uid:\s+\K\d+' "/proc/$daemon_pid/status"
}

run_health_check() {
  local command
  mapfile -t command < <(read_configuration 'Healthcheck.Test[1:]')
  buildah run --env "MABRRT_LISTEN=${url#http://}" "$container" -- "${command[@]}"
}

# Allows 10 seconds, as an engine does.
stop_container() {
  kill -TERM "$daemon_pid" && timeout 10 tail --pid "$runner_pid" -f /dev/null || return
  daemon_pid=
  wait "$runner_pid"
}

clean_up() {
  if [[ -n $daemon_pid ]] && kill -KILL "$daemon_pid" 2>/dev/null; then
    wait "$runner_pid" || true
  fi
  rm -rf --one-file-system "$store"
}
