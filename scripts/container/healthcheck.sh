#!/usr/bin/env bash
# The image's health check: succeeds if the daemon on MABRRT_LISTEN's port answers /healthz with
# 200. Plain bash, so that the image needs no HTTP client; under TLS it can only connect.
set -euo pipefail

exec 3<>"/dev/tcp/127.0.0.1/${MABRRT_LISTEN##*:}"
[[ -z ${MABRRT_TLS_CERT:-} ]] || exit 0
printf 'GET /healthz HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n' >&3
read -r -t 4 _ status _ <&3
[[ $status == 200 ]]
