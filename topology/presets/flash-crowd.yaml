# Four times the usual viewers arrive for five seconds, and fill the link that they share.
version: 1
name: flash-crowd
seed: 1
catalog:
  videos: 200
  length: { min: 6s, max: 10s }
  bitrate: 1Mbps
  block: 500ms
  prefix: 4 blocks
nodes:
  origin: { role: origin }
  b1: { role: proxy-b, parent: origin, capacity: 900 blocks }
  a1: { role: proxy-a, parent: b1, capacity: 320 blocks, siblings: [a2] }
  a2: { role: proxy-a, parent: b1, capacity: 320 blocks, siblings: [a1] }
  c1: { role: community, parent: a1, arrivals: 4/s, buffer: 3s, patience: 5s }
  c2: { role: community, parent: a2, arrivals: 4/s, buffer: 3s, patience: 5s }
links:
  - { between: [origin, b1], latency: 100ms, bandwidth: 100Mbps }
  - { between: [b1, a1], latency: 10ms, bandwidth: 200Mbps }
  - { between: [b1, a2], latency: 10ms, bandwidth: 200Mbps }
  - { between: [a1, a2], latency: 5ms, bandwidth: 200Mbps }
  - { between: [a1, c1], latency: 5ms, bandwidth: 80Mbps }
  - { between: [a2, c2], latency: 5ms, bandwidth: 200Mbps }
run:
  warmup: 10000
  duration: 30s
  delayedAfter: 150ms
faults:
  - { at: 8s, for: 5s, surge: c1, factor: 4 }
expect:
  - totals.corruptFrames == 0
