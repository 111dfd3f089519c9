#!/usr/bin/env bash
# Deploys stack.yaml from a manager of a Docker Swarm, and waits until it runs on every machine.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)

fail() {
  echo "$1" >&2
  exit 1
}

resolve=never
if [[ ${1-} == --push ]]; then
  resolve=always
  shift
fi
[[ ${1--} != -* ]] || fail "Usage: $0 [--push] IMAGE [AGENT OPTION...]
With --push it builds IMAGE and pushes it. Without, every machine must have it or be able to pull it."
[[ $(docker info --format '{{.Swarm.ControlAvailable}}') == true ]] ||
  fail 'This Docker engine is not a manager of a Swarm. "docker swarm init" makes it one.'

export STREAMBED_IMAGE=$1 STREAMBED_AGENT_OPTIONS=${*:2}
export STREAMBED_TOKEN_FILE=${STREAMBED_TOKEN_FILE:-$HOME/.streambed-token}
# Docker would look for a relative path beside the stack's file.
[[ $STREAMBED_TOKEN_FILE == /* ]] || STREAMBED_TOKEN_FILE=$PWD/$STREAMBED_TOKEN_FILE
if [[ ! -s $STREAMBED_TOKEN_FILE ]]; then
  (umask 077 && od -An -N24 -tx1 /dev/urandom | tr -d ' \n' >"$STREAMBED_TOKEN_FILE")
fi

if [[ $resolve == always ]]; then
  docker build --file "$here/../Dockerfile" --tag "$STREAMBED_IMAGE" \
    ${STREAMBED_NODE_IMAGE:+--build-arg "NODE_IMAGE=$STREAMBED_NODE_IMAGE"} \
    ${STREAMBED_NATS_IMAGE:+--build-arg "NATS_IMAGE=$STREAMBED_NATS_IMAGE"} "$here/../.."
  docker push "$STREAMBED_IMAGE"
fi
docker stack deploy --compose-file "$here/stack.yaml" --resolve-image $resolve \
  --with-registry-auth streambed

# Each service shows its running and its wanted tasks, as in 3/3.
is_running() {
  docker stack services --format '{{.Replicas}}' streambed |
    awk -F/ '$1 == 0 || $1 != $2 { waiting = 1 } END { exit waiting || NR == 0 }'
}
SECONDS=0
until is_running; do
  ((SECONDS < 300)) || fail "The stack is not running after five minutes:
$(docker stack ps --no-trunc streambed)"
  sleep 1
done

# A manager that is drained has no container to ask from.
container=$(docker ps --quiet --filter label=com.docker.swarm.service.name=streambed_machine | head -1)
if [[ -n $container ]]; then
  machines=$(docker service ps --quiet --filter desired-state=running streambed_machine | wc -l)
  docker exec "$container" node /opt/streambed/dist/testbed/engines/docker/swarm-wait-main.js $machines
fi

address=$(docker info --format '{{.Swarm.NodeAddr}}')
echo "The stack is running. Next:
  streambed run demo --nats nats://$address:4222 --nats-token-file $STREAMBED_TOKEN_FILE --spread"
