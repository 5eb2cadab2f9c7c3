#!/usr/bin/env bash
# Builds and repairs the Linux wheel of HEAD, installs it where no compiler is on the PATH, and plans on a map.
# Usage: scripts/check-wheel.sh [PYTHON [FOLDER]]
# PYTHON is 3.12 or later. A new FOLDER keeps the wheel and its venv; by default nothing is kept.
set -euo pipefail

checkout=$(cd "$(dirname "$0")/.." && pwd)
python=$("${1:-python3}" -c '
import sys
sys.exit("check-wheel: needs Python 3.12 or later") if sys.version_info < (3, 12) else print(sys.executable)')
if [ $# -gt 1 ]; then
    mkdir "$2"
    cd "$2"
else
    work=$(mktemp -d)
    trap 'rm -rf "$work"' EXIT
    cd "$work"
fi
unset PYTHONPATH

echo "== building" >&2
mkdir source
git -C "$checkout" archive HEAD | tar -x -C source
"$python" -m venv tools
tools/bin/pip install --quiet build auditwheel patchelf
tools/bin/python -m build --outdir built source >build.log 2>&1 || { tail -n 30 build.log >&2; exit 1; }

echo "== repairing" >&2
PATH=$PWD/tools/bin:$PATH auditwheel repair --wheel-dir dist built/*.whl
wheel=$(echo dist/*.whl)

echo "== installing and planning" >&2
"$python" -m venv venv
mkdir bare
for tool in mktemp rm grep; do
    ln -s "$(command -v $tool)" bare/
done
bare_path=$PWD/venv/bin:$PWD/bare
PATH=$bare_path venv/bin/pip install --quiet --only-binary :all: "${wheel}[http,map]"
PATH=$bare_path source/scripts/try-installed.sh map
echo "${wheel#dist/} installs without a compiler, and plans on a map."
