#!/bin/bash
# Times `minwise count` beside `sort -u | wc -l` on a file of lines, and checks the answer.
#
# usage: peers/count-vs-sort.sh [FILE]
#
# FILE is made if it does not exist: 250 MB of lines like a web log's paths, 9 to 45 bytes each, drawn
# from 5 million. Needs GNU time, and `cargo build --release` first.
set -euo pipefail

minwise=$(dirname "$0")/../target/release/minwise
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT
file=${1:-$scratch/lines}

if [ ! -e "$file" ]; then
    awk 'BEGIN {
        for (state = 1; bytes < 2.5e8; bytes += length(line) + 1) {
            state = state * 48271 % 2147483647
            id = state % 5000000
            print line = sprintf("/%07x/%s", id * 13 % 20000003, substr("products/reviews/index.html?page=1234", 1, id % 37))
        }
    }' >"$file"
fi
cat "$file" >/dev/null # into the page cache

# Runs a command, and sets `answer`, `seconds` and `kilobytes`.
measure() {
    answer=$(/usr/bin/time -o "$scratch/time" -f '%e %M' "$@")
    read -r seconds kilobytes <"$scratch/time"
}

row() {
    awk -v name="$1" -v s="$seconds" -v kb="$kilobytes" -v base="$baseline" -v answer="$2" \
        'BEGIN { printf "| `%s` | %.2f | %.0f× | %.0f | %s |\n", name, s, base / s, kb / 1000, answer }'
}

echo '| | Seconds | Speed | Peak MB | Answer |'
echo '| --- | ---: | ---: | ---: | --- |'
# shellcheck disable=SC2016
measure sh -c 'LC_ALL=C sort -u "$0" | wc -l' "$file"
baseline=$seconds truth=$answer
row 'LC_ALL=C sort -u' "$truth"

for threads in 1 "$(nproc)"; do
    measure "$minwise" count "$file" --threads "$threads" --confidence 0.999
    row "minwise count --threads $threads" "${answer#distinct  }"
    read -r _ _ _ low _ high <<<"${answer%)}"
    if [ "$truth" -lt "$low" ] || [ "$truth" -gt "$high" ]; then
        echo "the interval misses $truth" >&2
        exit 1
    fi
done
