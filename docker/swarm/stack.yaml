# A NATS cluster and an agent on every machine of a Docker Swarm. deploy.sh deploys it.
version: "3.8"

x-common: &common
  image: ${STREAMBED_IMAGE:?deploy.sh sets it}
  entrypoint: [node, /opt/streambed/dist/testbed/engines/docker/swarm-main.js]
  secrets: [token]
  networks: [cluster]
  # The name of a service that is down must not be sought outside the Swarm.
  dns: [127.0.0.1]
  read_only: true
  volumes: [{ type: tmpfs, target: /tmp }]
  cap_drop: [ALL]

services:
  # A server of the cluster and an agent. They share a container, so that frames between the nodes
  # of one machine never leave it.
  machine:
    <<: *common
    command: machine ${STREAMBED_AGENT_OPTIONS:-}
    environment:
      STREAMBED_MACHINE: "{{.Node.Hostname}}"
    ports: [{ target: 4222, published: 4222, mode: host }]
    deploy:
      mode: global
      endpoint_mode: dnsrr
      update_config: { parallelism: 0 }

  # JetStream, for sweeps. As a leaf node it needs no quorum, so it serves one machine or a hundred.
  # It keeps nothing: a sweep fills its queue again if the Swarm moves it.
  queue:
    <<: *common
    command: queue
    deploy:
      endpoint_mode: dnsrr

networks:
  cluster:
    driver: overlay
    # Docker's default of 256 addresses is too few for a hundred machines that restart.
    ipam: { config: [{ subnet: "${STREAMBED_SUBNET:-10.242.0.0/20}" }] }

secrets:
  token:
    file: ${STREAMBED_TOKEN_FILE:?deploy.sh sets it}
