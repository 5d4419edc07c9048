#!/usr/bin/env bash
# Stops a job, which keeps its best.
#
# Usage: cancel.sh JOB
# shellcheck source=clients/curl/common.sh
source "$(dirname "$(readlink -f "$0")")/common.sh" || exit
(($# == 1)) || usage

fetch "/v1/jobs/$1/cancel" --request POST | jq --compact-output '{id, status, solved, cost}'
