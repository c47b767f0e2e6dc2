#!/bin/sh
# One point of a sweep: point.sh PROBLEM.ini K DIR. PALWAVE names the command, if it is not on PATH.
# Results are whole or absent, so a point that has its summary is done.
set -eu
mkdir -p -- "$3"
if [ ! -e "$3/problem.ini" ]; then
  cp -- "$1" "$3/.problem.$2"
  mv -- "$3/.problem.$2" "$3/problem.ini"
fi
cmp -s -- "$1" "$3/problem.ini" || {
  printf '%s\n' "$3 holds a sweep of another problem: choose another folder" >&2
  exit 2
}
[ ! -e "$3/k_$2/summary.json" ] || exit 0
"${PALWAVE:-palwave}" solve "$1" --set "wave.k=$2" --out "$3/k_$2" --no-plots >/dev/null
echo "k = $2 is done"
