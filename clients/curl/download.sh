#!/usr/bin/env bash
# Prints a job's best trajectory so far, or its picture.
#
# Usage: download.sh JOB [csv|json|steps|dynobench|svg]
# shellcheck source=clients/curl/common.sh
source "$(dirname "$(readlink -f "$0")")/common.sh" || exit
(($# == 1 || $# == 2)) || usage

format=${2:-csv}
if [[ $format == svg ]]; then
  fetch "/v1/jobs/$1/plot.svg"
else
  fetch "/v1/jobs/$1/solution?format=$format"
fi
