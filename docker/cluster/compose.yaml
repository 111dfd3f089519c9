# Written by "streambed compose".
#   docker compose up      runs scenario.yaml, and leaves its results in runs/
#   docker compose down    removes the containers afterwards
x-common: &common1
  image: streambed:local
  pull_policy: never
  environment:
    STREAMBED_BROKER_TOKEN: ${STREAMBED_BROKER_TOKEN:-streambed}
    STREAMBED_CONTROLLER: controller
  dns: [127.0.0.1]
  dns_opt: [ndots:1]
  dns_search: ["."]
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: [no-new-privileges]
services:
  broker:
    <<: *common1
    build:
      context: ../..
      dockerfile: docker/Dockerfile
      args:
        NODE_IMAGE: ${STREAMBED_NODE_IMAGE:-node:22-slim}
        NATS_IMAGE: ${STREAMBED_NATS_IMAGE:-nats:2.11}
    entrypoint: [node, /opt/streambed/dist/testbed/engines/docker/keeper-main.js, broker]
    labels:
      streambed.node: broker
    healthcheck:
      test: test -e /tmp/ready
      interval: 15s
      start_period: 5m
  origin:
    <<: *common1
    entrypoint: [node, /opt/streambed/dist/testbed/engines/docker/keeper-main.js, origin]
    labels:
      streambed.node: origin
    healthcheck:
      test: test -e /tmp/ready
      interval: 16s
      start_period: 5m
    depends_on: [broker]
  coordinator:
    <<: *common1
    entrypoint: [node, /opt/streambed/dist/testbed/engines/docker/keeper-main.js, coordinator]
    labels:
      streambed.node: coordinator
    healthcheck:
      test: test -e /tmp/ready
      interval: 17s
      start_period: 5m
    depends_on: [broker]
  m1:
    <<: *common1
    entrypoint: [node, /opt/streambed/dist/testbed/engines/docker/keeper-main.js, m1]
    labels:
      streambed.node: m1
    healthcheck:
      test: test -e /tmp/ready
      interval: 18s
      start_period: 5m
    depends_on: [broker]
  m2:
    <<: *common1
    entrypoint: [node, /opt/streambed/dist/testbed/engines/docker/keeper-main.js, m2]
    labels:
      streambed.node: m2
    healthcheck:
      test: test -e /tmp/ready
      interval: 19s
      start_period: 5m
    depends_on: [broker]
  m3:
    <<: *common1
    entrypoint: [node, /opt/streambed/dist/testbed/engines/docker/keeper-main.js, m3]
    labels:
      streambed.node: m3
    healthcheck:
      test: test -e /tmp/ready
      interval: 20s
      start_period: 5m
    depends_on: [broker]
  c1:
    <<: *common1
    entrypoint: [node, /opt/streambed/dist/testbed/engines/docker/keeper-main.js, c1]
    labels:
      streambed.node: c1
    healthcheck:
      test: test -e /tmp/ready
      interval: 21s
      start_period: 5m
    depends_on: [broker]
  controller:
    <<: *common1
    entrypoint: [node, /opt/streambed/dist/testbed/cli/controller-main.js]
    command: [run, scenario.yaml, --engine, docker]
    environment:
      STREAMBED_BROKER_TOKEN: ${STREAMBED_BROKER_TOKEN:-streambed}
      STREAMBED_CONTROLLER: controller
      STREAMBED_CONTAINERS: broker origin coordinator m1 m2 m3 c1
      XDG_CACHE_HOME: /tmp
    depends_on: [origin, coordinator, m1, m2, m3, c1]
    stop_grace_period: 30s
    user: "0:0"
    cap_add: [SETUID, SETGID]
    volumes: [.:/srv/streambed]
