# A real nginx at the edge, below a modelled shield. Its cache is flushed halfway.
version: 2
name: nginx
seed: 1
catalog:
  videos: 100
  length: { min: 6s, max: 10s }
  bitrate: 2Mbps
  block: 2s
nodes:
  origin: { role: origin }
  shield: { role: cache, parent: origin, capacity: 120MB }
  edge:
    role: external
    parent: shield
    software: nginx
    capacity: 60MB
    config: proxy_cache_lock on;
  viewers: { role: community, parent: edge, arrivals: 3/s }
links:
  - { between: [origin, shield], latency: 60ms, bandwidth: 1Gbps }
  - { between: [shield, edge], latency: 15ms, bandwidth: 1Gbps }
  - { between: [edge, viewers], latency: 10ms, bandwidth: 200Mbps }
run:
  warmup: 2000
  duration: 30s
faults:
  - { at: 15s, flush: edge }
expect:
  - totals.corruptFrames == 0
  - nodes.edge.errors == 0
