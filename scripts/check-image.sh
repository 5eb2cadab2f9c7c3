#!/usr/bin/env bash
# Builds the Dockerfile without Docker and without an image registry, and plans with the image.
set -euo pipefail

usage() {
    cat <<'END'
Usage: scripts/check-image.sh [--commit REVISION] [--mirror URL] [--suite NAME] [--pip-config FILE]

  --commit      what to export and build; by default HEAD
  --mirror      a Debian mirror; by default the one that apt uses here
  --suite       a Debian release; by default this machine's
  --pip-config  a pip.conf for the build; by default the index, proxy and certificates that pip uses here

Needs root, git, buildah and debootstrap. It works in a temporary folder, which it removes.
END
}

fail() {
    echo "check-image: $*" >&2
    exit 2
}

step() {
    echo "== $*" >&2
}

commit=HEAD mirror="" suite="" pip_config=""
while [ $# -gt 0 ]; do
    case $1 in
        -h | --help) usage; exit ;;
        --commit | --mirror | --suite | --pip-config)
            [ $# -gt 1 ] || fail "$1 needs a value"
            option=${1#--}
            printf -v "${option//-/_}" %s "$2"
            shift 2 ;;
        *) fail "unknown argument $1; see --help" ;;
    esac
done

[ "$(id -u)" = 0 ] || fail "debootstrap needs root"
for tool in git python3 buildah debootstrap; do
    command -v $tool >/dev/null || fail "$tool is not installed"
done
[ -z "$pip_config" ] || [ -r "$pip_config" ] || fail "cannot read $pip_config"
checkout=$(cd "$(dirname "$0")/.." && pwd)
git -C "$checkout" rev-parse --quiet --verify "$commit^{commit}" >/dev/null || fail "there is no commit $commit"
suite=${suite:-$(. /etc/os-release && echo "${VERSION_CODENAME:-}")}
# shellcheck disable=SC2016  # the field is apt's
mirror=${mirror:-$(apt-get indextargets --format '$(REPO_URI)' "Label: Debian" "Codename: $suite" | sed -n 1p)}
[ -n "$mirror" ] || fail "apt knows no Debian mirror for '$suite'; run apt-get update, or give --mirror"

work=$(mktemp -d)
trap 'rm -rf --one-file-system "$work"' EXIT

# A store of its own leaves the machine's images alone. vfs and chroot also work inside a container.
builder() {
    BUILDAH_ISOLATION=chroot buildah --root "$work/store" --runroot "$work/run" --storage-driver vfs "$@"
}

# As in pip, a variable counts before a file.
pip_setting() {
    local variable=PIP_${1//-/_}
    printenv "${variable^^}" ||
        python3 -m pip config list 2>/dev/null | sed -n "s/^\(global\|install\)\.$1='\(.*\)'$/\2/p" | tail -n 1
}

# Of this machine's settings, only those that say how to reach an index: its folders are not in the image.
copy_network_settings() {
    local root=$1 name value
    apt-config dump Acquire | grep -Ei '::(Proxy|Check-Valid-Until|Check-Date)' \
        >"$root/etc/apt/apt.conf.d/90machine" || true
    if [ -n "$pip_config" ]; then
        cp "$pip_config" "$root/etc/pip.conf"
    else
        echo "[global]" >"$root/etc/pip.conf"
        for name in index-url trusted-host proxy default-timeout; do
            value=$(pip_setting $name) || true
            [ -z "$value" ] || echo "$name = ${value//\\n/ }" >>"$root/etc/pip.conf"
        done
        value=$(pip_setting cert) || true
        if [ -f "$value" ]; then
            cp "$value" "$root/etc/pip-certificates.pem"
            echo "cert = /etc/pip-certificates.pem" >>"$root/etc/pip.conf"
        fi
    fi
}

step "exporting $commit"
mkdir "$work/source"
git -C "$checkout" archive "$commit" | tar -x -C "$work/source"

step "making a base of Debian $suite with Python"
container=$(builder from scratch)
root=$(builder mount "$container")
debootstrap --variant=minbase --include=ca-certificates "$suite" "$root" "$mirror" >"$work/log" 2>&1 ||
    { tail "$work/log" >&2; fail "debootstrap failed"; }
copy_network_settings "$root"
builder config --env PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin "$container"
builder run --env DEBIAN_FRONTEND=noninteractive "$container" -- sh -c \
    'apt-get install --yes --no-install-recommends python3-venv python3-dev python-is-python3 && apt-get clean' \
    >"$work/log" 2>&1 || { tail "$work/log" >&2; fail "Python could not be installed in the base"; }
builder commit --quiet --rm "$container" localhost/base >/dev/null

step "building the Dockerfile"
builder bud --isolation chroot --pull-never --build-arg BASE=localhost/base --tag localhost/tourmarket \
    "$work/source" >&2

step "running master, worker and submit"
container=$(builder from --pull-never localhost/tourmarket)
port=$(python3 -c 'import socket; print(socket.create_server(("127.0.0.1", 0)).getsockname()[1])')
builder run --volume "$work/source/examples:/data/examples:ro" --env "ENDPOINT=tcp://127.0.0.1:$port" \
    "$container" -- bash -euc '
        [ "$(id -un)" = tourmarket ]
        python -c "import osmium, rapidfuzz, starlette, uvicorn"
        export TOURMARKET_KEYS=/keys TOURMARKET_CONNECT=$ENDPOINT
        tourmarket keys /keys >&2
        trap "kill \$(jobs -p); wait" EXIT
        tourmarket master --bind "$ENDPOINT" --state /state >&2 &
        tourmarket worker --processes 1 >&2 &
        for _ in $(seq 20); do
            tourmarket jobs >/dev/null && break
        done
        timeout 120 tourmarket submit examples/uniform-100.vrp --time-limit 2
    ' >"$work/plan.sol"

step "checking the plan"
head -n 1 "$work/plan.sol" | grep -q '^Route #1:' || fail "the output of submit does not begin with a plan"
builder run --volume "$work/source/examples:/data/examples:ro" --volume "$work/plan.sol:/data/plan.sol:ro" \
    "$container" -- tourmarket check examples/uniform-100.vrp plan.sol
echo "The image builds and plans."
