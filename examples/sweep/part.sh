#!/usr/bin/env bash
# Turns a sweep's arguments into those of `palwave spectrum`, and leaves them for gather.sh:
#
#   part.sh PROBLEM.ini FIRST STEP LAST DIR --part=I/N|--gather
#
# PALWAVE names the command, if it is not on PATH.
set -euo pipefail
export LC_ALL=C
mapfile -t k < <(seq "$2" "$3" "$4" | sort -g)
((${#k[@]})) || {
  echo "there is no k from $2 to $4 in steps of $3" >&2
  exit 2
}
out=$5
[[ ! -e $5/problem.ini || -z $(find "$(realpath -- "$5")" -maxdepth 1 -name 'k_*') ]] ||
  out=$5/spectrum # beside the points of point.sh, and their table
mkdir -p -- "$5"
own=$(mktemp -- "$5/.sweep.XXXXXX")
printf '%s\0' "$(realpath -- "$1")" "$2" "$3" "$4" >"$own"
mv -- "$own" "$5/.sweep"
exec "${PALWAVE:-palwave}" spectrum "$1" --set spectrum.variable=k --set "spectrum.from=${k[0]}" \
  --set "spectrum.to=${k[-1]}" --set "spectrum.points=${#k[@]}" --out "$out" "$6"
