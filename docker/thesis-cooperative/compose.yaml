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
  b1:
    <<: *common1
    entrypoint: [node, /opt/streambed/dist/testbed/engines/docker/keeper-main.js, b1]
    labels:
      streambed.node: b1
    healthcheck:
      test: test -e /tmp/ready
      interval: 17s
      start_period: 5m
    depends_on: [broker]
  a1:
    <<: *common1
    entrypoint: [node, /opt/streambed/dist/testbed/engines/docker/keeper-main.js, a1]
    labels:
      streambed.node: a1
    healthcheck:
      test: test -e /tmp/ready
      interval: 18s
      start_period: 5m
    depends_on: [broker]
  a2:
    <<: *common1
    entrypoint: [node, /opt/streambed/dist/testbed/engines/docker/keeper-main.js, a2]
    labels:
      streambed.node: a2
    healthcheck:
      test: test -e /tmp/ready
      interval: 19s
      start_period: 5m
    depends_on: [broker]
  a3:
    <<: *common1
    entrypoint: [node, /opt/streambed/dist/testbed/engines/docker/keeper-main.js, a3]
    labels:
      streambed.node: a3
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
  c2:
    <<: *common1
    entrypoint: [node, /opt/streambed/dist/testbed/engines/docker/keeper-main.js, c2]
    labels:
      streambed.node: c2
    healthcheck:
      test: test -e /tmp/ready
      interval: 22s
      start_period: 5m
    depends_on: [broker]
  c3:
    <<: *common1
    entrypoint: [node, /opt/streambed/dist/testbed/engines/docker/keeper-main.js, c3]
    labels:
      streambed.node: c3
    healthcheck:
      test: test -e /tmp/ready
      interval: 23s
      start_period: 5m
    depends_on: [broker]
  controller:
    <<: *common1
    entrypoint: [node, /opt/streambed/dist/testbed/cli/controller-main.js]
    command: [run, scenario.yaml, --engine, docker]
    environment:
      STREAMBED_BROKER_TOKEN: ${STREAMBED_BROKER_TOKEN:-streambed}
      STREAMBED_CONTROLLER: controller
      STREAMBED_CONTAINERS: broker origin b1 a1 a2 a3 c1 c2 c3
      XDG_CACHE_HOME: /tmp
    depends_on: [origin, b1, a1, a2, a3, c1, c2, c3]
    stop_grace_period: 30s
    user: "0:0"
    cap_add: [SETUID, SETGID]
    volumes: [.:/srv/streambed]
