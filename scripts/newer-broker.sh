#!/usr/bin/env bash
# Puts Debian 13's nats-server into a folder, and installs nothing:
#   scripts/newer-broker.sh FOLDER
# Debian 12's own predates `handshake_first`, which some of the slow tests need.
set -euo pipefail
folder=${1:?Usage: $0 FOLDER}

"$(dirname "$0")/unpack-debian-13.sh" "$folder" nats-server
mv "$folder/usr/sbin/nats-server" "$folder"
