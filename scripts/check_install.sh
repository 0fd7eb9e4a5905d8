#!/usr/bin/env bash
# Install graphsim outside the checkout and run its demo there: check_install.sh [wheel] [git]
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
unset NEO4J_URI NEO4J_USERNAME NEO4J_PASSWORD NEO4J_DATABASE PYTHONPATH
export GRAPHSIM_HOME="$scratch/home"
# With a spare core, a compiler would outlive the demo and write to the folder as it is removed.
export GRAPHSIM_THREADS=1
trap '"$scratch/venv/bin/graphsim" db stop || true; rm -rf "$scratch"' EXIT

"${PYTHON:-python3}" -m venv "$scratch/venv"
cd "$scratch"
for route in "$@"; do
  venv/bin/pip uninstall --quiet --yes graphsim-neo4j 2>/dev/null
  case $route in
    wheel)
      venv/bin/pip wheel --quiet --no-deps --wheel-dir wheels "$checkout"
      venv/bin/pip install --quiet --no-compile wheels/*.whl
      ;;
    git) venv/bin/pip install --quiet --no-compile "git+file://$checkout" ;;
    *) echo "Unknown route $route: use wheel or git." >&2; exit 2 ;;
  esac
  venv/bin/graphsim demo > demo.txt
  grep --quiet "digital camera  *0\." demo.txt
  echo "The demo works when installed from $route."
done
