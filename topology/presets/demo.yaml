# The whole cooperative tree with short videos and busy communities, live in half a minute.
version: 2
name: demo
seed: 1
catalog:
  videos: 400
  length: { min: 4s, max: 8s }
  bitrate: 250kbps
  block: 1s
  prefix: 2 blocks
nodes:
  origin: { role: origin }
  b1: { role: proxy-b, parent: origin, capacity: 500 blocks, policy: lrlfu, segments: pyramid }
  b2: { role: proxy-b, parent: origin, capacity: 500 blocks, policy: lrlfu, segments: pyramid }
  a1: { role: proxy-a, parent: b1, capacity: 240 blocks, policy: lrlfu, siblings: [a2, a3] }
  a2: { role: proxy-a, parent: b1, capacity: 240 blocks, policy: lrlfu, siblings: [a1, a3] }
  a3: { role: proxy-a, parent: b1, capacity: 240 blocks, policy: lrlfu, siblings: [a1, a2] }
  a4: { role: proxy-a, parent: b2, capacity: 240 blocks, policy: lrlfu, siblings: [a5, a6] }
  a5: { role: proxy-a, parent: b2, capacity: 240 blocks, policy: lrlfu, siblings: [a4, a6] }
  a6: { role: proxy-a, parent: b2, capacity: 240 blocks, policy: lrlfu, siblings: [a4, a5] }
  c1: { role: community, parent: a1, arrivals: 1.5/s, zipf: 0.8, drift: { every: 200, distance: 10 }, buffer: 2s }
  c2: { role: community, parent: a2, arrivals: 1.5/s, zipf: 0.8, drift: { every: 200, distance: 10 }, buffer: 2s }
  c3: { role: community, parent: a3, arrivals: 1.5/s, zipf: 0.8, drift: { every: 200, distance: 10 }, buffer: 2s }
  c4: { role: community, parent: a4, arrivals: 1.5/s, zipf: 0.8, drift: { every: 200, distance: 10 }, buffer: 2s }
  c5: { role: community, parent: a5, arrivals: 1.5/s, zipf: 0.8, drift: { every: 200, distance: 10 }, buffer: 2s }
  c6: { role: community, parent: a6, arrivals: 1.5/s, zipf: 0.8, drift: { every: 200, distance: 10 }, buffer: 2s }
links:
  - { between: [origin, b1], latency: 100ms, bandwidth: 100Mbps }
  - { between: [origin, b2], latency: 100ms, bandwidth: 100Mbps }
  - { between: [b1, a1], latency: 10ms, bandwidth: 100Mbps }
  - { between: [b1, a2], latency: 10ms, bandwidth: 100Mbps }
  - { between: [b1, a3], latency: 10ms, bandwidth: 100Mbps }
  - { between: [b2, a4], latency: 10ms, bandwidth: 100Mbps }
  - { between: [b2, a5], latency: 10ms, bandwidth: 100Mbps }
  - { between: [b2, a6], latency: 10ms, bandwidth: 100Mbps }
  - { between: [a1, c1], latency: 2ms, bandwidth: 100Mbps }
  - { between: [a2, c2], latency: 2ms, bandwidth: 100Mbps }
  - { between: [a3, c3], latency: 2ms, bandwidth: 100Mbps }
  - { between: [a4, c4], latency: 2ms, bandwidth: 100Mbps }
  - { between: [a5, c5], latency: 2ms, bandwidth: 100Mbps }
  - { between: [a6, c6], latency: 2ms, bandwidth: 100Mbps }
  - { between: [a1, a2], latency: 5ms, bandwidth: 100Mbps }
  - { between: [a1, a3], latency: 5ms, bandwidth: 100Mbps }
  - { between: [a2, a3], latency: 5ms, bandwidth: 100Mbps }
  - { between: [a4, a5], latency: 5ms, bandwidth: 100Mbps }
  - { between: [a4, a6], latency: 5ms, bandwidth: 100Mbps }
  - { between: [a5, a6], latency: 5ms, bandwidth: 100Mbps }
run:
  warmup: 20000
  duration: 30s
  delayedAfter: 150ms
