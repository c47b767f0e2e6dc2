#!/bin/sh
# Prints a C file that holds the given files as text, and a digest of the sources.
# Usage: embed.sh DIGEST FILE...
set -eu
printf 'const char source_digest[] = "%s";\nconst char *const embedded_files[] = {\n' "$1"
shift
for file in "$@"; do
  printf '"%s",\n' "${file##*/}"
  od -An -v -to1 "$file" | sed 's/ /\\/g; s/.*/"&"/'
  echo ,
done
echo '0};'
