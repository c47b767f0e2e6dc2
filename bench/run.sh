#!/usr/bin/env bash
# The benchmark; `make bench` builds what it needs and calls it. Results go to plots/bench.
# With SEARCH=SECONDS, NGSolve's settings are first searched anew for that long in each case.
set -euo pipefail
cd "$(dirname "$0")/.."
export LC_ALL=C.UTF-8 PYTHONDONTWRITEBYTECODE=1
venv=build/ngsolve
mkdir -p plots
work=$(mktemp -d plots/.bench-XXXXXX)
trap 'rm -rf "$work"' EXIT

if ! $venv/bin/python -c 'import ngsolve, scipy' 2>/dev/null; then
  packaging/packages.sh bench
  echo "Installing NGSolve in $venv"
  python3 -m venv $venv
  $venv/bin/pip install --quiet -r bench/requirements.txt
fi

# NGSolve has threads of its own, and is slower if its BLAS adds more. It prints notes before its row.
rival() {
  OPENBLAS_NUM_THREADS=1 $venv/bin/python "bench/$1.py" "$2" "$work/reference" bench/rival_settings.csv "${@:3}" | tail -n 1
}

header=case,solver,seconds,megabytes,error,megabytes_at_start
echo $header | tee "$work/times.csv"
for case in peanut_k30 peanut_k100 kite_k20 gaussian_k40; do
  build/bench_solve $case reference >"$work/reference"
  [[ -z ${SEARCH:-} ]] || rival rival_search $case "$SEARCH" >/dev/null
  {
    build/bench_solve $case palwave "$work/reference"
    rival rival $case
    build/bench_solve $case nystrom "$work/reference"
  } | tee -a "$work/times.csv"
done

echo "k,$header" >"$work/growth.csv"
for k in 20 30 50 70 100 140 200; do
  build/bench_solve peanut_k$k reference >"$work/reference"
  build/bench_solve peanut_k$k palwave "$work/reference" | sed "s/^/$k,/" | tee -a "$work/growth.csv"
done

build/bench_size | tee "$work/size.csv"

build/bench_kernels | tee "$work/ratios.csv"
for threads in 1 2 1 2 1 2; do
  OMP_NUM_THREADS=$threads command time -a -o "$work/threads" -f "$threads %e" build/fig5_2_star_in_circle --out "$work/figure"
done
awk '!t[$1] || $2 < t[$1] { t[$1] = $2 }
  END { printf "fig5_2_seconds_on_1,%s\nfig5_2_seconds_on_2,%s\nfig5_2_speedup,%.2f\n", t[1], t[2], t[1] / t[2] }' \
  "$work/threads" | tee -a "$work/ratios.csv"

cp plots/style.gp bench/bench.gp "$work"
(cd "$work" && rm -r reference threads figure && gnuplot bench.gp)
chmod 755 "$work"
rm -rf plots/bench
mv "$work" plots/bench
echo "Results in plots/bench"
