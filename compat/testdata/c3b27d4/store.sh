#!/usr/bin/env bash
# Made stored/ with the release's kinetic on the PATH. It is kept to show what the files are.
set -eu
stored=$(cd "$(dirname "$0")" && pwd)/stored
work=$(mktemp -d)
cd "$work"
cp "$stored"/*-case.toml "$stored"/*-table.csv .

record() { kinetic "${@:2}" --out "$1.csv" >/dev/null; sed "s|$work|\$STORED|" "$1.csv.toml" >"$stored/$1-record.toml"; }
record cubic solve --model cubic --alpha 1 --left 1 --right -0.5 --nodes 120
record tables solve tables-case.toml
record function function --model cubic --alpha 4 --states 2,3 --tol 1e-3
record wave wave --model thin-film --delta 0.1 --state 0.1

# Runs are stopped once they have saved themselves. A short step makes them last long enough.
checkpoint() {
	kinetic solve "${@:2}" --history h.csv --backend scalar --checkpoint "$1.ckpt" --checkpoint-every 40ms >/dev/null &
	until [[ -s $1.ckpt ]]; do sleep 0.005; done
	kill -TERM $!
	wait $! || cp "$1.ckpt" "$stored"
}
short=(--nodes 48 --t-end 1 --dt 2e-5 --snapshots 0,0.02,0.9)
checkpoint cubic --model cubic --eps 0.2 --alpha 1 --left 1 --right -0.5 --domain -2,4 --order 8 --wide "${short[@]}"
checkpoint film --model thin-film --delta 0.1 --left 0.5 --right 0.1 --width 0.5 --domain -6,6 --boundary outflow "${short[@]}"
checkpoint camassa-holm --model camassa-holm --eps 0.2 --alpha 1 --flux 'a*u^2' --param a=1.5 --initial '1+sin(x)/2' \
	--domain 0,6.283185307179586 --boundary periodic --rk 6 "${short[@]}"
checkpoint fluid --model van-der-waals --temperature 0.95 --eps 0.2 --alpha 1 --left 0.8,0 --right 1.6,0.1 --domain -4,4 "${short[@]}"
checkpoint pressure-table --model van-der-waals --pressure pressure-table.csv --eps 0.3 --alpha 0.5 --left 1.2,0 --right 2.2,0 \
	--domain -5,5 "${short[@]}"
checkpoint tables tables-case.toml --dt 2e-5 --snapshots 0,0.02,0.9
checkpoint default-step --model cubic --eps 2 --alpha 1 --left 1 --right -0.5 --domain -3,3 --nodes 64 --t-end 3 --snapshots 0.02,2

for name in map film fluid laws function jumps; do
	kinetic sweep "$name-case.toml" --dir "$name" --shard 1/2 --quiet >/dev/null
	rm -rf "$name/locks" "${stored:?}/$name"
	cp -r "$name" "$stored"
done
rm -r "$work"
