#!/bin/sh
# Loads a file of 'graphsim export --format opensearch' into a new index. One last step points the
# alias "boosts" at that index and deletes the older ones, so a search sees the old rules or the new.
set -eu

if [ $# -ne 2 ] || [ ! -r "$2" ]; then
  echo "Name the server and an exported file: $0 http://localhost:9200 boosts.ndjson" >&2
  exit 2
fi
server=$1
index=graphsim-boosts-$(date +%s)-$$
parts=$(mktemp -d)
trap 'rm -r "$parts"' EXIT

# send METHOD PATH BODY. A bulk request reports a rejected document in its answer, not its status.
send() {
  if ! answer=$(curl --silent --show-error --fail-with-body --request "$1" "$server/$2" \
    --header 'Content-Type: application/json' --data-binary "$3") ||
    [ "${answer#*\"errors\":true}" != "$answer" ]; then
    printf '%s %s failed. Searches still use the old boosts.\n%.1000s\n' "$1" "$2" "$answer" >&2
    exit 1
  fi
}

send PUT "$index" "@$(dirname "$0")/boosts-index.json"
split -a 4 -l 20000 "$2" "$parts/"
for part in "$parts"/*; do
  if [ -f "$part" ]; then
    send POST "$index/_bulk?filter_path=errors,items.*.error" "@$part"
  fi
done
send POST "$index/_refresh" ""

actions="{\"add\": {\"index\": \"$index\", \"alias\": \"boosts\"}}"
send GET "_cat/indices/graphsim-boosts-*?h=index&format=text" ""
for other in $answer; do
  if [ "$other" != "$index" ]; then
    actions="$actions, {\"remove_index\": {\"index\": \"$other\"}}"
  fi
done
send POST _aliases "{\"actions\": [$actions]}"
echo "The alias boosts now points to $index."
