#!/bin/bash
# Fetches QAPLIB (Burkard, Karisch and Rendl) into DIR/qaplib, checks every file, and lists the best-known values in best.csv.
# Files that are there and right are kept, so a second run fetches only what is missing. It needs curl.
#
# Usage: scripts/fetch-qaplib.sh DIR [URL [CHECKSUMS]]   URL is a folder that holds the files that CHECKSUMS lists.
set -euo pipefail
(($# >= 1 && $# <= 3)) && [[ $1 != -* ]] || { sed -n '2,5s/^# \{0,1\}//p' "$0" >&2 && exit 2; }
folder=$1/qaplib
url=${2:-https://raw.githubusercontent.com/mhahsler/qap/master/inst/qaplib}
checksums=${3:-$(dirname "$0")/qaplib.sha256}

fail() { echo "fetch-qaplib: $1" >&2 && exit 1; }

has_checksum() {
  local program=(sha256sum)
  command -v sha256sum >/dev/null || program=(shasum -a 256)
  [[ -f $1 && $("${program[@]}" <"$1") == "$2 "* ]]
}

mkdir -p "$folder"
partial=$folder/partial.$$
trap 'rm -f "$partial"' EXIT
while read -r checksum name; do
  has_checksum "$folder/$name" "$checksum" && continue
  curl --fail --silent --show-error --location --retry 2 --max-time 120 --output "$partial" "${url%/}/$name" ||
    fail "could not fetch ${url%/}/$name"
  has_checksum "$partial" "$checksum" || fail "${url%/}/$name does not have the checksum in $checksums"
  mv "$partial" "$folder/$name"
done <"$checksums"

# A solution file begins with n and its cost.
echo name,n,best_known >"$partial"
while read -r _ name; do
  [[ $name == *.sln ]] || continue
  read -r n cost _ <<<"$(tr -s ' \t\r\n,' ' ' <"$folder/$name")"
  case $name in
  kra32.sln) cost=88700 ;;      # the file misstates the cost of its own solution
  tai100a.sln) cost=21040996 ;; # the record of Sergienko and others (2024)
  esac
  echo "${name%.sln},$n,$cost"
done <"$checksums" >>"$partial"
mv "$partial" "$folder/best.csv"
echo "$(($(wc -l <"$folder/best.csv") - 1)) instances are in $folder; set PERMOPT_DATA=$1"
