#!/bin/sh
# Plans with the tourmarket on the PATH, in a scratch folder. With "map", also from addresses on a map.
set -eu

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
export TOURMARKET_CACHE="$work/cache"

tourmarket generate uniform --windows -o sample.vrp
tourmarket solve sample.vrp --iterations 500 --workers 2 -o plan.sol -o plan.html -o plan.xlsx
tourmarket check sample.vrp plan.sol

if [ "${1:-}" = map ]; then
    tourmarket generate map -o town.osm.pbf
    tourmarket generate addresses --stops 50 -o orders.csv
    tourmarket solve orders.csv --map town.osm.pbf --capacity 80 --iterations 500 -o plan.geojson -o plan.html
    grep -q '"scenery":{"streets":' plan.html
    python -c '
import json
features = json.load(open("plan.geojson"))["features"]
assert sum(feature["properties"]["type"] == "stop" for feature in features) == 50
lines = [feature["geometry"] for feature in features if feature["geometry"]["type"] == "LineString"]
assert sum(len(line["coordinates"]) for line in lines) > 500, "the routes do not follow the streets"'
fi
