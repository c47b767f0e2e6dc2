#!/usr/bin/env bash
# The sweep of the error estimate, on every core; `make sweep` calls it. Results go to plots/sweep.
set -euo pipefail
cd "$(dirname "$0")/.."
export LC_ALL=C.UTF-8
mkdir -p plots/sweep
cp plots/style.gp bench/sweep.gp plots/sweep
cd plots/sweep
status=0
# Each line: the first seed, the number of problems, and the largest kR.
{ seq -f '%g 20 60' 3001 20 3341 && seq -f '%g 10 200' 4001 10 4031; } |
  OMP_NUM_THREADS=1 xargs -L1 -P "$(nproc)" ../../build/bench_sweep >rows || status=1
sort -n -u rows >sweep.csv
rm rows
gnuplot sweep.gp
awk -F, 'NR > 1 {
    count++; missed += $7 != 0; dishonest += !$11
    if ($10 >= $8) { blunt++; next }
    if ($9 / $8 > estimate) estimate = $9 / $8
    if (!$7 && $9 / $6 > tolerance) tolerance = $9 / $6
  } END {
    printf "%d problems: %d dishonest, %d exit 3, %d with a reference coarser than the estimate.\n", count, dishonest, missed, blunt
    printf "In the rest the error is at most %.2f of the estimate and %.2f of the tolerance.\n", estimate, tolerance
  }' sweep.csv
exit $status
