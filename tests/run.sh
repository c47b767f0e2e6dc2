#!/usr/bin/env bash
# Runs test programs and totals them: run.sh PROGRAM...
set -u
passed=0 failed=0
for program in "$@"; do
  name=${program##*/} SECONDS=0
  report=$("$program" 2>&1)
  status=$?
  read -r checks failures errors < <(
    sed -n 's/.*Checks: \([0-9]*\), Failures: \([0-9]*\), Errors: \([0-9]*\).*/\1 \2 \3/p' <<<"$report"
    echo 0 0 0
  )
  bad=$((failures + errors))
  ((status == 0)) || echo "$report"
  passed=$((passed + checks - bad))
  failed=$((failed + (status != 0 && bad == 0 ? 1 : bad)))
  printf '%-20s %4d checks, %d failed, %3d s\n' "$name" "$checks" "$bad" $SECONDS
done
echo "$passed passed, $failed failed"
((failed == 0))
