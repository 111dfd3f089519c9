#!/usr/bin/env bash
# Makes a folder a Docker configuration that has Compose 2 and Buildx, and installs nothing:
#   scripts/compose-2.sh FOLDER && DOCKER_CONFIG=FOLDER docker compose version
# They come from conda-forge where micromamba is installed, and otherwise from Debian 13.
set -euo pipefail
folder=$(realpath "${1:?Usage: $0 FOLDER}")

if command -v micromamba >/dev/null; then
  # Later versions refuse to build with conda-forge's Buildx.
  micromamba create --yes --quiet --prefix "$folder/conda" --override-channels --channel conda-forge \
    docker-compose=2.40.1 docker-buildx
  plugins=$folder/conda/bin
else
  "$(dirname "$0")/unpack-debian-13.sh" "$folder" docker-compose docker-buildx
  plugins=$folder/usr/libexec/docker/cli-plugins
fi
mkdir -p "$folder/cli-plugins"
ln -s "$plugins"/docker-{compose,buildx} "$folder/cli-plugins"
