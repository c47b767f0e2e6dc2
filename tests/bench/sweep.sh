#!/usr/bin/env bash
# The sweep of the error estimate, on every core; `make sweep` calls it. Results go to plots/sweep.
#
#   sweep.sh FIRST_SEED COUNT [OPTION OF bench_sweep]...
#
# It fails if any answer is wrong or dishonest, if any problem fails or crashes, or if under 98% are
# solved of those that the library claims to solve.
set -euo pipefail
if (($# < 2)) || [[ ! $1 =~ ^(0|[1-9][0-9]*)$ || ! $2 =~ ^[1-9][0-9]*$ ]]; then
  echo "Usage: sweep.sh FIRST_SEED COUNT [OPTION OF bench_sweep]..." >&2
  exit 2
fi
first=$1 count=$2 batch=5
shift 2
cd "$(dirname "$0")/../.."
export LC_ALL=C.UTF-8
mkdir -p plots/sweep
cp plots/style.gp tests/bench/sweep.gp plots/sweep
cd plots/sweep
# The rows hold every verdict, and the summary counts any that are missing.
for ((done = 0; done < count; done += batch)); do
  echo $((first + done)) $((count - done < batch ? count - done : batch))
done | OMP_NUM_THREADS=1 xargs -L1 -P "$(nproc)" ../../build/bench_sweep "$@" >rows || true
{
  grep -m1 '^seed' rows
  grep -v '^seed' rows | sort -n
} >sweep.csv
rm rows
gnuplot sweep.gp || echo "sweep.sh: no picture was drawn" >&2
awk -F, -v expected="$count" '
  function cell(name) { return $column[name] }
  function tally(kind,    status, answered) {
    status = cell("status"); answered = status == 0 || status == 3
    problems[kind]++; cost[kind] += cell("cost")
    wrong[kind] += cell("wrong"); dishonest[kind] += !cell("honest")
    solved[kind] += status == 0 && !cell("wrong") && cell("reference_error") <= cell("tolerance")
    refused[kind] += status == 2; missed[kind] += status == 3
    excused[kind] += status == 3 && cell("may_stop_short")
    crashed[kind] += status >= 128; failed[kind] += !answered && status != 2 && status < 128
    if (!answered || (cell("error") cell("reference_error")) ~ /nan|inf/) return
    # A coarse reference still shows an error that is well above its own.
    if (cell("reference_error") >= cell("estimate") && cell("honest")) { coarse[kind]++; return }
    if (cell("error") > of_estimate[kind] * cell("estimate")) of_estimate[kind] = cell("error") / cell("estimate")
    if (!status && cell("error") > of_tolerance[kind] * cell("tolerance")) of_tolerance[kind] = cell("error") / cell("tolerance")
  }
  function line(kind) {
    return sprintf("%-13s %8d %5d %9d %6d %6d %6d %7d %6.1f%% %9.2g %9.2g %6d %6.2f", kind, problems[kind],
      wrong[kind], dishonest[kind], refused[kind], missed[kind], failed[kind], crashed[kind],
      100 * solved[kind] / problems[kind], of_estimate[kind], of_tolerance[kind], coarse[kind], cost[kind] / problems[kind])
  }
  NR == 1 { for (i = 1; i <= NF; i++) column[$i] = i; next }
  { tally(cell("kind")); tally("total") }
  END {
    print "kind          problems wrong dishonest exit 2 exit 3 failed crashed  solved  err/est.  err/tol. coarse s each"
    fflush()
    for (kind in problems) if (kind != "total") print line(kind) | "sort"
    close("sort")
    print line("total")
    print "wrong: exit 0 with an error above the tolerance. dishonest: that, or an error above the estimate."
    print "solved: exit 0, not wrong, and with a reference that is itself within the tolerance."
    print "coarse: the reference is less accurate than the estimate, and is left out of the largest ratios."
    if (excused["total"]) print excused["total"], "of those with exit 3 are callbacks with a jump or kink, which may stop short."
    if (problems["total"] != expected) print expected - problems["total"], "problems left no row."
    exit dishonest["total"] || failed["total"] || crashed["total"] || problems["total"] != expected ||
      100 * solved["total"] < 98 * (expected - excused["total"])
  }' sweep.csv
