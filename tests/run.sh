#!/usr/bin/env bash
# Runs test programs, one on each core, and totals them: run.sh PROGRAM...
set -u
export OMP_WAIT_POLICY=passive # or idle threads would spin against the other programs
reports=$(mktemp -d)
trap 'rm -rf "$reports"' EXIT

# Leaves the numbers of checks that passed and that failed in $reports.
run_one() {
  local name=${1##*/} report status checks failures errors bad
  SECONDS=0
  report=$("$1" 2>&1)
  status=$?
  read -r checks failures errors < <(
    sed -n 's/.*Checks: \([0-9]*\), Failures: \([0-9]*\), Errors: \([0-9]*\).*/\1 \2 \3/p' <<<"$report"
    echo 0 0 0
  )
  bad=$((failures + errors))
  ((status == 0)) || echo "$report"
  echo $((checks - bad)) $((status != 0 && bad == 0 ? 1 : bad)) >"$reports/$name"
  printf '%-24s %4d checks, %d failed, %3d s\n' "$name" "$checks" "$bad" $SECONDS
}
export -f run_one
export reports
# shellcheck disable=SC2016
printf '%s\0' "$@" | xargs -0 -n 1 -P "$(nproc)" bash -c 'run_one "$1"' run_one

passed=0 failed=0
for program in "$@"; do
  read -r good bad <"$reports/${program##*/}" || good=0 bad=1
  passed=$((passed + good)) failed=$((failed + bad))
done
echo "$passed passed, $failed failed"
((failed == 0))
