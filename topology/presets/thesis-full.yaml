# Satsiou, Figure 3.2: the whole cooperative tree, with two B, six A and six communities.
version: 1
name: thesis-full
seed: 1
catalog:
  videos: 2000
  length: { min: 30min, max: 90min }
  bitrate: 1.5Mbps
  block: 1.8s
  prefix: 32 blocks
nodes:
  origin: { role: origin }
  b1: { role: proxy-b, parent: origin, capacity: 1080000 blocks, policy: lrlfu, segments: pyramid }
  b2: { role: proxy-b, parent: origin, capacity: 1080000 blocks, policy: lrlfu, segments: pyramid }
  a1: { role: proxy-a, parent: b1, capacity: 40000 blocks, policy: lrlfu, siblings: [a2, a3] }
  a2: { role: proxy-a, parent: b1, capacity: 40000 blocks, policy: lrlfu, siblings: [a1, a3] }
  a3: { role: proxy-a, parent: b1, capacity: 40000 blocks, policy: lrlfu, siblings: [a1, a2] }
  a4: { role: proxy-a, parent: b2, capacity: 40000 blocks, policy: lrlfu, siblings: [a5, a6] }
  a5: { role: proxy-a, parent: b2, capacity: 40000 blocks, policy: lrlfu, siblings: [a4, a6] }
  a6: { role: proxy-a, parent: b2, capacity: 40000 blocks, policy: lrlfu, siblings: [a4, a5] }
  c1: { role: community, parent: a1, arrivals: 1/min, zipf: 0.8, drift: { every: 200, distance: 10 }, tasteShift: 0 }
  c2: { role: community, parent: a2, arrivals: 1/min, zipf: 0.8, drift: { every: 200, distance: 10 }, tasteShift: 0 }
  c3: { role: community, parent: a3, arrivals: 1/min, zipf: 0.8, drift: { every: 200, distance: 10 }, tasteShift: 0 }
  c4: { role: community, parent: a4, arrivals: 1/min, zipf: 0.8, drift: { every: 200, distance: 10 }, tasteShift: 0 }
  c5: { role: community, parent: a5, arrivals: 1/min, zipf: 0.8, drift: { every: 200, distance: 10 }, tasteShift: 0 }
  c6: { role: community, parent: a6, arrivals: 1/min, zipf: 0.8, drift: { every: 200, distance: 10 }, tasteShift: 0 }
links:
  - { between: [origin, b1], latency: 100ms, bandwidth: 1Gbps }
  - { between: [origin, b2], latency: 100ms, bandwidth: 1Gbps }
  - { between: [b1, a1], latency: 10ms, bandwidth: 1Gbps }
  - { between: [b1, a2], latency: 10ms, bandwidth: 1Gbps }
  - { between: [b1, a3], latency: 10ms, bandwidth: 1Gbps }
  - { between: [b2, a4], latency: 10ms, bandwidth: 1Gbps }
  - { between: [b2, a5], latency: 10ms, bandwidth: 1Gbps }
  - { between: [b2, a6], latency: 10ms, bandwidth: 1Gbps }
  - { between: [a1, c1], latency: 2ms, bandwidth: 1Gbps }
  - { between: [a2, c2], latency: 2ms, bandwidth: 1Gbps }
  - { between: [a3, c3], latency: 2ms, bandwidth: 1Gbps }
  - { between: [a4, c4], latency: 2ms, bandwidth: 1Gbps }
  - { between: [a5, c5], latency: 2ms, bandwidth: 1Gbps }
  - { between: [a6, c6], latency: 2ms, bandwidth: 1Gbps }
  - { between: [a1, a2], latency: 5ms, bandwidth: 1Gbps }
  - { between: [a1, a3], latency: 5ms, bandwidth: 1Gbps }
  - { between: [a2, a3], latency: 5ms, bandwidth: 1Gbps }
  - { between: [a4, a5], latency: 5ms, bandwidth: 1Gbps }
  - { between: [a4, a6], latency: 5ms, bandwidth: 1Gbps }
  - { between: [a5, a6], latency: 5ms, bandwidth: 1Gbps }
run:
  requests: 600000
  delayedAfter: 150ms
