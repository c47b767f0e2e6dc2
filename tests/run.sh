#!/usr/bin/env bash
# Runs the test programs of a build folder, and totals them: run.sh BUILD
set -u
passed=0 failed=0
for source in tests/test_*.c; do
  name=$(basename "$source" .c) SECONDS=0
  report=$("$1/$name" 2>&1)
  status=$?
  read -r checks failures errors < <(
    sed -n 's/.*Checks: \([0-9]*\), Failures: \([0-9]*\), Errors: \([0-9]*\).*/\1 \2 \3/p' <<<"$report"
    echo 0 0 0
  )
  bad=$((failures + errors))
  ((status == 0)) || echo "$report"
  passed=$((passed + checks - bad))
  failed=$((failed + (status != 0 && bad == 0 ? 1 : bad)))
  printf '%-16s %4d checks, %d failed, %3d s\n' "$name" "$checks" "$bad" $SECONDS
done
echo "$passed passed, $failed failed"
((failed == 0))
