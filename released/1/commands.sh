# Each line runs by itself, in order, in one folder.
seq 1 60000 > a; seq 20001 80000 > b; seq 1 30 > small; : > empty; gzip -k a
awk 'BEGIN { for (i = 0; i < 9000; i++) print (i * i) % 2503 }' > repeats
awk 'BEGIN { for (i = 0; i < 40; i++) { for (j = 0; j < 60; j++) printf "Word%d ", (j == i ? i : j + i % 4 * 100); print i } }' > notes.txt
awk '{ printf "{\"id\": %d, \"in\": {\"text\": \"%s\"}}\n", NR, $0 }' notes.txt > notes.jsonl
awk 'BEGIN { print "id,text" } { printf "%d,\"%s\"\n", NR % 7, $0 }' notes.txt > notes.csv
awk '{ printf "%d;\"%s\n", NR % 7, $61 }' notes.txt > bare.txt
for n in 1 2; do awk -v n=$n 'BEGIN { print ">s"; x = 1; for (i = 1; i <= 6000; i++) { x = x * 75 % 65537; printf "%s%s", substr("ACGT", (x + (n == 2 && i % 97 == 0)) % 4 + 1, 1), i % 60 ? "" : "\n" } }' > g$n.fa; done
printf '@r\nACGTTGCAAGGCTTAACCGGATATCGCGTA\n+\nIIIIIIIIIIIIIIIIIIIIIIIIIIIIII\n' > r.fq
printf 'caf\xe9\ncafe\n' > latin.txt; printf '1\nx\n2\n' > mixed
mkdir docs; split -l 20 notes.txt docs/; cp docs/aa docs/copy

minwise count a
minwise count a.gz b --json
minwise count - --json < small
minwise count empty --json
minwise count a --items ints -k 64 --seed 7 --independence 4 --threads 1 --confidence 0.99 --json
minwise count a --independence min-wise:0.2 --json
minwise count a --independence k-min-wise:0.5 -k 4 --json
minwise count repeats --rarity 1,2,7
minwise count repeats --rarity 7 --window 3000 -k 128 --json
minwise count a --epsilon 0.2 --failure 0.01 --json
minwise count notes.txt --items words:3 --json
minwise count notes.txt --items chars:4 --json
minwise count notes.txt --items raw-words:2 --json
minwise count notes.txt --items raw-chars:9 --json
minwise count notes.jsonl --field in.text --json
minwise count notes.csv --column id --json
minwise count bare.txt --column 2 --no-header --no-quotes --delimiter ';' --json
minwise count latin.txt --encoding windows-1252 --json
minwise count latin.txt --encoding bytes --json
minwise count mixed --items ints --skip-bad --json
minwise count g1.fa r.fq --json
minwise count g1.fa --items kmers:32 --json
minwise count docs --json

minwise compare a b
minwise compare a b small --json
minwise compare empty empty --json
minwise compare g1.fa g2.fa
minwise compare g1.fa g2.fa --json
minwise compare docs --items words:2 --json
minwise compare a b --window 50000 --json
minwise compare a b --epsilon 0.1 --json
minwise entropy repeats
minwise entropy repeats -k 64 --json

minwise sketch a -k 8 -o a.mws && cksum a.mws
minwise sketch a.mws b --output - | cksum
minwise sketch g1.fa -o - | cksum
minwise sketch repeats -k 8 --rarity 1 -o r.mws && cksum r.mws
minwise sketch repeats -k 8 --window 100 -o w.mws && cksum w.mws
minwise sketch repeats --epsilon 0.5 -o m.mws && cksum m.mws
minwise sketch b -k 16 -o b.mws && minwise merge a.mws b.mws -o - | cksum
minwise compare a.mws b --json
minwise count w.mws --window 20 --json
minwise show a.mws
minwise show a.mws --json
minwise show r.mws --json
minwise show w.mws --json
minwise show m.mws --json

minwise dedup notes.txt
minwise dedup notes.txt --json --threshold 0.75
minwise dedup notes.txt --pairs -k 32 | head -n 12
minwise dedup notes.txt --pairs --json --threshold 0.85
minwise dedup notes.jsonl --field in.text -o - | cksum
minwise dedup notes.csv --column text -o kept.csv && cksum kept.csv
minwise dedup docs --json
minwise dedup --files a b a -o -
minwise dedup g1.fa g2.fa --threshold 0.5 --json
minwise bench --keys 2000 > /dev/null

minwise count missing
minwise count mixed --items ints
minwise count a -k 0
minwise count a --no-such-flag
minwise compare a.mws b --seed 1
minwise sketch a -o a
minwise show a
