version: 2
name: thesis-tree-tcp
catalog:
  videos: 2000
  length:
    min: 30min
    max: 90min
  bitrate: 1.5Mbps
  block: 1.8s
  prefix: 32 blocks
transport: tcp
nodes:
  origin:
    role: origin
  b1:
    role: proxy-b
    parent: origin
    capacity: 1080000 blocks
    link:
      latency: 100ms
      bandwidth: 1Gbps
  a1:
    role: proxy-a
    parent: b1
    capacity: 40000 blocks
    siblings: []
    link:
      latency: 10ms
      bandwidth: 1Gbps
    siblingLink:
      latency: 5ms
      bandwidth: 1Gbps
    group: a
  a2:
    role: proxy-a
    parent: b1
    capacity: 40000 blocks
    siblings: []
    link:
      latency: 10ms
      bandwidth: 1Gbps
    siblingLink:
      latency: 5ms
      bandwidth: 1Gbps
    group: a
  a3:
    role: proxy-a
    parent: b1
    capacity: 40000 blocks
    siblings: []
    link:
      latency: 10ms
      bandwidth: 1Gbps
    siblingLink:
      latency: 5ms
      bandwidth: 1Gbps
    group: a
  c1:
    role: community
    parent: a
    fallback: a
    link:
      latency: 2ms
      bandwidth: 1Gbps
    arrivals: 1/s
    zipf: 0.8
    drift:
      every: 200
      distance: 10
    watch: 40 blocks
    group: c
  c2:
    role: community
    parent: a
    fallback: a
    link:
      latency: 2ms
      bandwidth: 1Gbps
    arrivals: 1/s
    zipf: 0.8
    drift:
      every: 200
      distance: 10
    watch: 40 blocks
    group: c
  c3:
    role: community
    parent: a
    fallback: a
    link:
      latency: 2ms
      bandwidth: 1Gbps
    arrivals: 1/s
    zipf: 0.8
    drift:
      every: 200
      distance: 10
    watch: 40 blocks
    group: c
run:
  warmup: 30000
  duration: 60s
  delayedAfter: 200ms
  payload: sized
