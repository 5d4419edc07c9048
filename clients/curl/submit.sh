#!/usr/bin/env bash
# Starts a job on a problem's file, or on standard input for -, and prints the job's id.
#
# Usage: submit.sh FILE [OPTION=VALUE...]
# shellcheck source=clients/curl/common.sh
source "$(dirname "$(readlink -f "$0")")/common.sh" || exit
(($# >= 1)) || usage

[[ $1 == - ]] || exec <"$1"
shift
query=$(jq --null-input --raw-output --args \
  '$ARGS.positional | map(split("=") | map(@uri) | join("=")) | join("&")' -- "$@")
fetch "/v1/jobs?$query" --data-binary @- | jq --raw-output .id
