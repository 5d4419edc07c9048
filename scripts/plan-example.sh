#!/usr/bin/env bash
# Plans one of a daemon's examples, shows the cost as it falls, and saves a picture of the result.
# Fails unless the example is solved.
#
# Usage: scripts/plan-example.sh URL EXAMPLE PICTURE
set -euo pipefail
export LC_ALL=C  # JSON's numbers have a decimal point, whatever the locale

readonly url=${1:?the URL of a daemon} example=${2:?an example} picture=${3:?a file to write}
readonly BUDGET_SECONDS=2

request() {
  curl --silent --show-error --fail-with-body --noproxy '*' --max-time 60 "$@"
}

# Prints a row for each improvement in an event stream, and keeps the ended job in `job`.
follow_events() {
  local field value event seconds iterations cost
  printf '%10s %12s %12s\n' seconds iterations cost
  while read -r field value; do
    if [[ $field == event: ]]; then
      event=$value
    elif [[ $field == data: && $event == improvement ]]; then
      [[ $value =~ \"seconds\":\ *([^,\}]+) ]] && seconds=${BASH_REMATCH[1]}
      [[ $value =~ \"iterations\":\ *([^,\}]+) ]] && iterations=${BASH_REMATCH[1]}
      [[ $value =~ \"cost\":\ *([^,\}]+) ]] && cost=${BASH_REMATCH[1]}
      printf '%10.4f %12d %12.6f\n' "$seconds" "$iterations" "$cost"
    elif [[ $field == data: && $event == 'done' ]]; then
      job=$value
    fi
  done
}

if ! problem=$(request "$url/v1/examples/$example"); then
  jq -r '.detail' <<<"$problem" >&2
  exit 1
fi

echo "Planning $example for $BUDGET_SECONDS seconds."
echo
job='{}'
follow_events < <(request --no-buffer --header 'Accept: text/event-stream' --data-binary @- \
  "$url/v1/jobs?seconds=$BUDGET_SECONDS" <<<"$problem")
echo

if [[ $(jq '.solved' <<<"$job") != true ]]; then
  echo "The job ended without a solution." >&2
  exit 1
fi
read -r id cost duration iterations < <(
  jq -r '[.id, .best.cost, .best.duration, .stats.iterations] | @tsv' <<<"$job")
printf 'After %d iterations the best trajectory costs %.6f and lasts %g seconds.\n' \
  "$iterations" "$cost" "$duration"

request --output "$picture" "$url/v1/jobs/$id/plot.svg"
echo "Its picture is $picture"
