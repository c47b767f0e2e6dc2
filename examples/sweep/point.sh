#!/bin/sh
# A whole solve, with its far field, in DIR/k_K: point.sh PROBLEM.ini K DIR.
# PALWAVE names the command, if it is not on PATH.
# Results are whole or absent, so a point that has its summary is done.
set -eu
k=$(LC_ALL=C printf %.15g "$2") # one name for 1.0 and 1.00
mkdir -p -- "$3"
if [ ! -e "$3/problem.ini" ]; then
  cp -- "$1" "$3/.problem.$k"
  mv -- "$3/.problem.$k" "$3/problem.ini"
fi
cmp -s -- "$1" "$3/problem.ini" || {
  printf '%s\n' "$3 holds a sweep of another problem: choose another folder" >&2
  exit 2
}
[ ! -e "$3/k_$k/summary.json" ] || exit 0
"${PALWAVE:-palwave}" solve "$1" --set "wave.k=$2" --out "$3/k_$k" --no-plots >/dev/null
echo "k = $k is done"
