#!/usr/bin/env bash
# Runs a command with a Docker engine of its own, and removes that engine afterwards:
#   sudo scripts/private-docker.sh npx vitest run test/testbed/engines/docker
# Engine and command share a new network namespace. The machine's network and firewall stay as they
# are, and nothing inside reaches anything outside, so the base images are made from local programs.
set -euo pipefail
PATH=$PATH:/usr/sbin:/sbin

fail() {
  echo "$1" >&2
  exit 1
}

if [[ ${1-} != --inside ]]; then
  (($# > 0)) || fail "Usage: $0 COMMAND [ARGUMENT...]"
  ((EUID == 0)) || fail 'A Docker engine needs root.'
  for program in dockerd docker ip unshare; do
    command -v $program >/dev/null ||
      fail "$program is missing. On Debian: apt-get install docker.io docker-compose iproute2"
  done
  # The broker may have to be fetched, which cannot be done from inside.
  (cd "$(dirname "$0")/.." && node --import tsx scripts/print-broker-path.ts >/dev/null)
  exec unshare --net "$0" --inside "$@"
fi
shift

home=$(mktemp -d /tmp/streambed-engine-XXXXXX)
export DOCKER_HOST=unix://$home/docker.sock
unset DOCKER_CONTEXT DOCKER_TLS_VERIFY DOCKER_CERT_PATH
# The reaper of testcontainers is an image from a registry.
export TESTCONTAINERS_RYUK_DISABLED=true

ip link set lo up
echo '{}' >"$home/daemon.json"
# With an empty /run the engine cannot meet the machine's containerd, and its mounts end with it.
setsid unshare --mount sh -c 'mount -t tmpfs tmpfs /run && exec dockerd "$@"' dockerd \
  --host "$DOCKER_HOST" --config-file "$home/daemon.json" --data-root "$home/data" \
  --dns 127.0.0.1 --shutdown-timeout 2 </dev/null >"$home/log" 2>&1 &
engine=$!
trap 'kill $engine 2>/dev/null && wait $engine; rm -rf "$home"' EXIT

until docker version >/dev/null 2>&1; do
  kill -0 $engine 2>/dev/null && ((SECONDS < 60)) ||
    fail "The engine did not start. Its log ends:"$'\n'"$(tail "$home/log")"
  sleep 0.2
done

settings=$("$(dirname "$0")/local-base-images.sh")
eval "$settings"
"$@"
