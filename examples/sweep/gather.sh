#!/usr/bin/env bash
# Gathers a sweep into DIR/spectrum.csv and DIR/spectrum.png: gather.sh DIR
set -eu
here=$(cd "$(dirname "$0")" && pwd)
if [ -e "$1/.sweep" ]; then
  mapfile -d '' sweep <"$1/.sweep"
  exec "$here/part.sh" "${sweep[@]}" "$1" --gather
fi

# Otherwise DIR holds separate solves, as point.sh makes them.
export LC_ALL=C
cd -- "$1"
set -- k_*/summary.json
[ -e "$1" ] || {
  echo "gather.sh: no point is finished" >&2
  exit 1
}
trap 'rm -f .rows .spectrum.csv .spectrum.png' EXIT

# summary.json has one member on each line.
# shellcheck disable=SC2016
printf '%s\n' "$@" | xargs awk -F '[":,\t]+' '
  { value[$2] = $3 == "null" ? "NaN" : $3 }
  $2 == "absorption" {
    print value["k"] "," value["wave"] "," value["scattering"] "," value["extinction"] "," \
      value["error_estimate"] "," value["tolerance_reached"]
  }' >.rows
echo k,wave,scattering,extinction,error_estimate,tolerance_reached >.spectrum.csv
sort -u -t, -k1,1g -k2,2n .rows >>.spectrum.csv
mv .spectrum.csv spectrum.csv
gnuplot <"$here/spectrum.gp" >.spectrum.png
mv .spectrum.png spectrum.png
echo "gathered $# points into spectrum.csv and spectrum.png"
