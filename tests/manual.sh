#!/usr/bin/env bash
# Runs the `sh` blocks of each Markdown file given, in order, in an empty folder of the file's own.
# `flotille` comes from the PATH.
set -euo pipefail
CHECKOUT=$(realpath "$(dirname "$0")/..")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export CHECKOUT CARGO_INSTALL_ROOT=$scratch/installed

# Cargo's commands are meant for the checkout. The tests and the benchmarks have steps of their own.
cargo() {
  case $1 in
    test | bench) ;;
    *) (cd "$CHECKOUT" && command cargo "$@") ;;
  esac
}
export -f cargo

for page; do
  commands=$(awk '/^```/ { inside = /^```(sh|bash)$/; next } inside' "$page")
  if [ -z "$commands" ]; then
    echo "$page shows no command" >&2
    exit 1
  fi
  (cd "$(mktemp -d -p "$scratch")" && bash -euo pipefail -xc "$commands" >/dev/null)
done
