#!/usr/bin/env bash
# Makes base images from this machine's own programs, for a Linux engine with no registry in reach.
# It prints the settings that select them:  eval "$(scripts/local-base-images.sh)"
set -euo pipefail
cd "$(dirname "$0")/.."

root=$(mktemp -d)
trap 'rm -rf "$root"' EXIT
chmod 755 "$root"

# Copies a program to a path in the image, with the libraries that it loads.
add() {
  local program library
  program=$(type -P "$1") || {
    echo "$1 is not installed." >&2
    exit 1
  }
  install -D "$program" "$root$2"
  for library in $(ldd "$program" 2>/dev/null | grep -o '/[^ ]*'); do
    install -D "$library" "$root$library"
  done
}

import() {
  tar -C "$root" --owner=0 --group=0 -c . | docker import --change "$2" - "$1" >/dev/null
}

add "$(node --import tsx scripts/print-broker-path.ts)" /nats-server
import streambed-base-nats 'ENTRYPOINT ["/nats-server"]'

# The server is copied alone out of its image, so its libraries stay for the other one.
rm "$root/nats-server"
add node /usr/local/bin/node
add sh /bin/sh
install -d -m 1777 "$root/tmp"
import streambed-base-node 'ENV PATH=/usr/local/bin:/bin'

# Like the official image, this one has the libraries that Node loads, but not Node.
if type -P nginx >/dev/null; then
  rm "$root/usr/local/bin/node"
  add nginx /usr/sbin/nginx
  import streambed-base-nginx 'ENV PATH=/usr/local/bin:/usr/sbin:/bin'
fi

echo 'export STREAMBED_NODE_IMAGE=streambed-base-node STREAMBED_NATS_IMAGE=streambed-base-nats'
