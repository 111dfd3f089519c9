version: 2
name: cluster-tcp
catalog:
  videos: 60
  length:
    min: 16s
    max: 24s
    step: 4s
  bitrate: 1Mbps
  block: 1s
  prefix: 4 blocks
transport: tcp
nodes:
  origin:
    role: origin
  coordinator:
    role: coordinator
    parent: origin
    link:
      latency: 100ms
      bandwidth: 1Gbps
    object: 4s
    round: 10s
    reconfiguration: keep
  m1:
    role: member
    parent: coordinator
    capacity: 240 blocks
    bandwidth: 40Mbps
    copyRate: 2Mbps
    group: m
  m2:
    role: member
    parent: coordinator
    capacity: 240 blocks
    bandwidth: 40Mbps
    copyRate: 2Mbps
    group: m
  m3:
    role: member
    parent: coordinator
    capacity: 240 blocks
    bandwidth: 40Mbps
    copyRate: 2Mbps
    group: m
  c1:
    role: community
    parent: coordinator
    link:
      latency: 5ms
      bandwidth: 1Gbps
    arrivals: 3/s
    zipf: 0.8
    rankChanges:
      every: 10s
      pairs: 8
    buffer: 6s
run:
  warmup: 1000
  duration: 60s
  delayedAfter: 200ms
  payload: sized
