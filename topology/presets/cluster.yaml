# A cluster of three that follows its viewers' changing tastes, live in well under a minute.
version: 1
name: cluster
seed: 1
catalog:
  videos: 40
  length: { min: 8s, max: 12s, step: 2s }
  bitrate: 500kbps
  block: 500ms
  prefix: 4 blocks
nodes:
  origin: { role: origin }
  coordinator: { role: coordinator, parent: origin, object: 2s, round: 6s, reconfiguration: keep }
  m1: { role: member, parent: coordinator, capacity: 100 blocks, bandwidth: 6Mbps, copyRate: 2Mbps }
  m2: { role: member, parent: coordinator, capacity: 100 blocks, bandwidth: 6Mbps, copyRate: 2Mbps }
  m3: { role: member, parent: coordinator, capacity: 100 blocks, bandwidth: 6Mbps, copyRate: 2Mbps }
  c1: { role: community, parent: coordinator, arrivals: 3/s, zipf: 0.8, rankChanges: { every: 6s, pairs: 4 }, buffer: 3s }
links:
  - { between: [origin, coordinator], latency: 100ms, bandwidth: 100Mbps }
  - { between: [coordinator, c1], latency: 5ms, bandwidth: 100Mbps }
run:
  warmup: 500
  duration: 30s
