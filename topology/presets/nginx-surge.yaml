# A crowd arrives for one video that a real nginx does not have yet.
version: 2
name: nginx-surge
seed: 1
catalog:
  videos: 1
  length: { min: 4s, max: 4s }
  bitrate: 2Mbps
  block: 2s
nodes:
  origin: { role: origin }
  edge: { role: external, parent: origin, software: nginx, capacity: 100MB }
  viewers: { role: community, parent: edge, arrivals: 20/s }
links:
  - { between: [origin, edge], latency: 80ms, bandwidth: 100Mbps }
  - { between: [edge, viewers], latency: 10ms, bandwidth: 1Gbps }
run:
  requests: 30
  end: finished
expect:
  - totals.corruptFrames == 0
  - nodes.edge.errors == 0
