# Each line runs by itself, in order, in one folder. What is written to `stored` is recorded, and the
# lines are also run with the recorded files in its place.
mkdir stored days genomes raw; seq 1 6000 > a; seq 2001 8000 > b; seq 3001 3400 > small; cp a b small days
awk 'BEGIN { for (i = 0; i < 9000; i++) print (i * i) % 2503 }' > repeats
awk 'BEGIN { print "shop,user,note"; for (i = 0; i < 3000; i++) printf "s%d,%d,\"Note, %d\"\n", i * i % 7, i * 31 % 997, i % 50 }' > visits.csv
awk -F, 'NR > 1 { printf "{\"shop\": \"%s\", \"who\": {\"id\": %d}, \"n\": %d}\n", $1, $2, NR % 3 }' visits.csv > visits.jsonl
awk 'BEGIN { for (i = 0; i < 24; i++) { for (j = 0; j < 60; j++) printf "Word%d ", (j == i ? i + 900 : j + i % 4 * 100); print i } }' > notes.txt
awk '{ printf "{\"id\": %d, \"text\": \"%s\"}\n", NR, $0 }' notes.txt > notes.jsonl; head -n 3 notes.jsonl > old.jsonl; sed -n 4,14p notes.jsonl > raw/0.jsonl; tail -n 10 notes.jsonl | gzip > raw/1.jsonl.gz
awk 'BEGIN { print "id,text" } { printf "%d,\"%s\"\n", NR, $0 }' notes.txt > notes.csv
for n in 1 2 3; do awk -v n=$n 'BEGIN { print ">s" n " strain"; x = 1; for (i = 1; i <= 6000; i++) { x = x * 75 % 65537; printf "%s%s", substr("ACGT", (x + (n > 1 && i % (300 / n) == 0)) % 4 + 1, 1), i % 60 ? "" : "\n" } }' > genomes/g$n.fa; done; cat genomes/* > all.fa
printf '>p\nMKVLAAGIVGLLLAQWERTYHPSDFNCMKVLEEFILPQ\n>q\nMKVLAAGIVGLLLAQWERTYHPSDFNCWWW\n' > p.faa
printf 'Tea\ntea\nTEA\ncoffee\n' > cases; printf 'a\rb\rc\ra\n' > returns; printf '[{"u": "x"}, {"u": "y"}, {"u": "x"}]' > array.json; printf 'k\tv\n1\t"a\nb"\n2\tc\n' > quoted.tsv
python -c 'import pyarrow.csv as c, pyarrow.feather as f, pyarrow.parquet as p; t = c.read_csv("visits.csv"); p.write_table(t, "visits.parquet", row_group_size=1000); f.write_feather(t, "visits.arrow"); p.write_table(c.read_csv("notes.csv"), "notes.parquet")'

# Reading
minwise count cases --items folded --json
minwise count p.faa --json
minwise count p.faa --items aa:5 --json
minwise count genomes/g1.fa --format lines --json
minwise count returns --newline any --json
minwise count returns --newline lf --json
minwise count array.json --format json --field u --json
minwise count quoted.tsv --format tsv --column v --quotes --json
minwise count visits.csv --column shop --column user --json
minwise count visits.jsonl --field shop --field who.id --json
minwise count visits.parquet --column user -k 64 --json
minwise count visits.arrow --column note --json
minwise count - --format parquet --column 1 --json < visits.parquet

# Scaled sketches, least counts and set expressions
minwise count a --scaled 20 --json
minwise count repeats --min-count 8 -k 64 --json
minwise count repeats --min-count 8 --scaled 10 --json
minwise sketch a --scaled 100 -o stored/a.mws && cksum stored/a.mws
minwise sketch repeats --min-count 8 -k 16 -o stored/often.mws && cksum stored/often.mws
minwise sketch repeats -k 8 --rarity -o - | cksum
minwise intersect stored/a.mws b -o stored/both.mws && cksum stored/both.mws
minwise intersect a b small -k 64 --output - | cksum
minwise subtract a b --scaled 50 -o - | cksum
minwise sketch stored/a.mws b --scaled 200 -o - | cksum
minwise sketch b --scaled 50 -o b.mws && minwise merge stored/a.mws b.mws -o - | cksum
minwise show stored/a.mws
minwise show stored/a.mws --json
minwise show stored/often.mws --json
minwise count stored/both.mws --json
minwise compare stored/a.mws small --json
minwise compare a b -k 64 --estimator full --json
minwise compare a b -k 64 --estimator union --json

# Collections
minwise count visits.csv --column user --by shop
minwise count visits.csv --column user --by shop -k 32 --json
minwise count visits.jsonl --field who.id --by n --scaled 10 --json
minwise count visits.parquet --column user --by shop -k 32 --json
minwise count visits.arrow --column note --by shop --items words:1 --json
minwise count visits.csv --column note --by shop --min-count 10 --json
minwise count days --each file --rarity 1 --json
minwise count all.fa --each record --json
minwise sketch visits.csv --column user --by shop -k 16 -o stored/shops.mws && cksum stored/shops.mws
minwise sketch days --each file --scaled 100 -o stored/days.mws && cksum stored/days.mws
minwise sketch genomes --each file -k 32 -o stored/genomes.mws && cksum stored/genomes.mws
minwise sketch visits.parquet --column user --by shop -k 16 -o - | cksum
minwise sketch stored/shops.mws visits.csv --column note --by shop -o - | cksum
minwise sketch stored/days.mws repeats --each file -o - | cksum
minwise sketch stored/shops.mws --union -o - | cksum
minwise sketch visits.csv --column note --by shop -k 16 -o more.mws && minwise merge stored/shops.mws more.mws -o - | cksum
minwise show stored/shops.mws
minwise show stored/shops.mws --json
minwise count stored/days.mws --json
minwise count stored/days.mws --union --json

# Pairs and search
minwise compare stored/shops.mws --json
minwise compare stored/days.mws --table
minwise compare stored/genomes.mws --matrix
minwise compare days --matrix
minwise compare days --min 0.3 --json
minwise compare all.fa --each record --table --confidence 0.9
minwise compare visits.csv --column user --by shop --estimator full -k 32 --table
minwise compare stored/genomes.mws --plot heat.svg && grep -c '<svg' heat.svg
minwise search genomes/g2.fa stored/genomes.mws
minwise search genomes/g2.fa stored/genomes.mws --top 2 --estimator full --json
minwise search b stored/days.mws --containment --min 0.5 --json
minwise search a days -k 64 --table
minwise search stored/shops.mws stored/shops.mws --top 1 --json

# Other tools' files
minwise sketch --as theta a -k 32 -o stored/a.theta && cksum stored/a.theta
minwise sketch --as theta a --items ints --theta-version 4 -k 32 --seed 5 -o stored/seeded.theta && cksum stored/seeded.theta
minwise sketch --as theta visits.parquet --column user --int32 -o - | cksum
minwise sketch --as mash --each file genomes -k 40 -o stored/g.msh && cksum stored/g.msh
minwise sketch --as mash genomes/g1.fa -o - | cksum
minwise sketch --as sourmash all.fa --abundance --scaled 300 -o stored/all.sig && cksum stored/all.sig
minwise sketch --as sourmash genomes/g1.fa -k 20 --items kmers:21 -o stored/g1.sig.gz
minwise sketch --as sourmash --each record all.fa --scaled 300 -o stored/g.zip
minwise show stored/a.theta --json
minwise show stored/seeded.theta --seed 5 --json
minwise show stored/g.msh --json
minwise show stored/all.sig --json
minwise show stored/g1.sig.gz --items kmers:21 --json
minwise count stored/g.zip --json
minwise compare stored/a.theta b --items lines --json
minwise compare stored/g.msh --matrix
minwise search genomes/g3.fa stored/g.msh --json
minwise search genomes/g3.fa stored/g.zip --containment --json
minwise merge stored/seeded.theta stored/seeded.theta --seed 5 -o merged.theta && cksum merged.theta
minwise merge stored/g1.sig.gz --items kmers:21 -o merged.sig && minwise count merged.sig --json

# Deduplication. An index's bytes may gain a version, so its answers are recorded, and not its checksum.
minwise dedup raw --field text --json
minwise dedup raw --field text --memory 64M --temp-dir . --threads 1 --json
minwise dedup raw --field text --output-dir clean && ls clean && gzip -dcf clean/* | cksum
minwise dedup notes.jsonl --field text --annotate -o - | cksum
minwise dedup notes.csv --column text --annotate -o marked.csv && cut -d, -f 1,3- marked.csv
minwise dedup notes.parquet --column text --annotate -o marked.parquet && python -c 'import pyarrow.parquet as p; print(p.read_table("marked.parquet").drop_columns("text").to_pydict())'
minwise dedup raw --field text --against old.jsonl --json
minwise dedup old.jsonl --field text --save-index stored/old.mwi --json
minwise dedup raw --field text --against stored/old.mwi
minwise dedup raw --field text --against stored/old.mwi --json
minwise dedup raw --field text --against stored/old.mwi --against-only --json
minwise dedup raw --field text --against stored/old.mwi --annotate --output-dir marked && gzip -dcf marked/* | cksum
minwise dedup raw/0.jsonl --field text --against stored/old.mwi --save-index stored/grown.mwi -o - | cksum
minwise dedup raw/1.jsonl.gz --field text --against stored/grown.mwi --json
minwise dedup old.jsonl --field text --items chars:9 -k 32 --seed 3 --threshold 0.6 --save-index stored/chars.mwi --json
minwise dedup raw --field text --against stored/chars.mwi --json
minwise dedup --files genomes/g1.fa --threshold 0.5 --save-index stored/files.mwi --json
minwise dedup --files genomes/g2.fa genomes/g3.fa --against stored/files.mwi --json

for shell in bash zsh fish elvish powershell; do minwise completions $shell | grep intersect > /dev/null || exit; done
minwise manual | grep '^\.TH' > /dev/null

# Refusals
minwise count a --scaled 10 -k 10
minwise count visits.csv --column user --by missing
minwise compare stored/a.mws stored/a.theta
minwise compare days --matrix --min 0.5
minwise intersect a -o out.mws
minwise dedup raw --field text --against-only
minwise dedup raw --field text --against stored/old.mwi --seed 9
head -c 200 stored/old.mwi > cut.mwi; minwise dedup raw --field text --against cut.mwi
head -c 100 stored/shops.mws > cut.mws; minwise count cut.mws
