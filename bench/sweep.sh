#!/usr/bin/env bash
# The sweep of the error estimate, on every core; `make sweep` calls it. Results go to plots/sweep.
set -euo pipefail
cd "$(dirname "$0")/.."
export LC_ALL=C.UTF-8
mkdir -p plots/sweep
cp plots/style.gp bench/sweep.gp plots/sweep
cd plots/sweep
status=0
# Each line: the first seed, the number of problems, the largest kR, and the kind. No seed is used twice.
{
  seq -f '%g 20 60 body' 3001 20 3341
  seq -f '%g 10 200 body' 4001 10 4031
  seq -f '%g 10 20 scene' 5001 10 5291
  seq -f '%g 10 8 corners' 6001 10 6091
} | OMP_NUM_THREADS=1 xargs -L1 -P "$(nproc)" ../../build/bench_sweep >rows || status=1
sort -n -u rows >sweep.csv
rm rows
gnuplot sweep.gp
awk -F, 'NR > 1 {
    kind = $14
    if (!count[kind]++) kinds[++kind_count] = kind
    if ($7 != 0 && $7 != 3) { failed[kind]++; next }
    missed[kind] += $7 == 3; dishonest[kind] += !$11
    if ($9 ~ /nan/ || $10 >= $8) { blunt[kind]++; next }
    if ($9 / $8 > estimate[kind]) estimate[kind] = $9 / $8
    if (!$7 && $9 / $6 > tolerance[kind]) tolerance[kind] = $9 / $6
  } END {
    for (i = 1; i <= kind_count; i++) {
      kind = kinds[i]
      printf "%s%s: %d problems, %d dishonest, %d refused or failed, %d exit 3, %d with a reference coarser than the estimate.\n",
        kind, kind == "corners" ? " (self-checked)" : "", count[kind], dishonest[kind], failed[kind], missed[kind], blunt[kind]
      printf "  In the rest the error is at most %.2f of the estimate and %.2f of the tolerance.\n", estimate[kind], tolerance[kind]
    }
  }' sweep.csv
exit $status
