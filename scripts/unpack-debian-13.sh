#!/usr/bin/env bash
# Unpacks packages of Debian 13 into a folder, from this machine's mirror, and installs nothing:
#   scripts/unpack-debian-13.sh FOLDER PACKAGE...
set -euo pipefail
cd "${1:?Usage: $0 FOLDER PACKAGE...}"
shift

release=$(. /etc/os-release && echo "$VERSION_CODENAME")
mirror=$(apt-get indextargets --no-release-info --format '$(REPO_URI)' "Release: $release" | sed -n 1p)
echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror trixie main" >sources.list
mkdir -p lists/partial
apt=(apt-get -qq -o "Dir::Etc::SourceList=$PWD/sources.list" -o Dir::Etc::SourceParts=-
  -o "Dir::State::Lists=$PWD/lists" -o "Dir::Cache=$PWD")
"${apt[@]}" update
"${apt[@]}" download "$@"
for package; do dpkg-deb --extract "$package"_*.deb .; done
