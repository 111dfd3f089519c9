version: 1
name: thesis-cooperative
seed: 1
catalog:
  videos: 2000
  length:
    min: 30min
    max: 90min
  bitrate: 1.5Mbps
  block: 1.8s
  prefix: 32 blocks
nodes:
  origin:
    role: origin
  b1:
    role: proxy-b
    parent: origin
    capacity: 1080000 blocks
    policy: lrlfu
    segments: pyramid
  a1:
    role: proxy-a
    parent: b1
    capacity: 40000 blocks
    policy: lrlfu
    siblings:
      - a2
      - a3
  a2:
    role: proxy-a
    parent: b1
    capacity: 40000 blocks
    policy: lrlfu
    siblings:
      - a1
      - a3
  a3:
    role: proxy-a
    parent: b1
    capacity: 40000 blocks
    policy: lrlfu
    siblings:
      - a1
      - a2
  c1:
    role: community
    parent: a1
    arrivals: 40/min
    zipf: 0.8
    drift:
      every: 200
      distance: 10
    tasteShift: 0
    watch: 40 blocks
  c2:
    role: community
    parent: a2
    arrivals: 40/min
    zipf: 0.8
    drift:
      every: 200
      distance: 10
    tasteShift: 0
    watch: 40 blocks
  c3:
    role: community
    parent: a3
    arrivals: 40/min
    zipf: 0.8
    drift:
      every: 200
      distance: 10
    tasteShift: 0
    watch: 40 blocks
links:
  - between:
      - origin
      - b1
    latency: 100ms
    bandwidth: 1Gbps
  - between:
      - b1
      - a1
    latency: 10ms
    bandwidth: 1Gbps
  - between:
      - b1
      - a2
    latency: 10ms
    bandwidth: 1Gbps
  - between:
      - b1
      - a3
    latency: 10ms
    bandwidth: 1Gbps
  - between:
      - a1
      - c1
    latency: 2ms
    bandwidth: 1Gbps
  - between:
      - a2
      - c2
    latency: 2ms
    bandwidth: 1Gbps
  - between:
      - a3
      - c3
    latency: 2ms
    bandwidth: 1Gbps
  - between:
      - a1
      - a2
    latency: 5ms
    bandwidth: 1Gbps
  - between:
      - a1
      - a3
    latency: 5ms
    bandwidth: 1Gbps
  - between:
      - a2
      - a3
    latency: 5ms
    bandwidth: 1Gbps
run:
  delayedAfter: 150ms
  warmup: 20000
  duration: 40s
  payload: sized
  frame: 512KiB
