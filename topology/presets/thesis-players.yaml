# The thesis's question with today's viewers: long films, a long tail, real players, a far origin.
version: 2
name: thesis-players
catalog:
  videos: 200
  length: { min: 60min, max: 90min }
  block: 6s
  prefix: 12s
  ladder: [400kbps, 1Mbps, 2.5Mbps]
  audio: 128kbps
  variation: 25%
nodes:
  origin: { role: origin }
  edge: { role: cache, count: 2, parent: origin, capacity: 10GB }
  city:
    role: community
    count: 2
    parent: edge
    link: { latency: 2ms, bandwidth: 10Gbps }
    access: 4g
    player: hlsjs
    arrivals: 3/min
    zipf: 0.8
    watch: { 1min: 85%, 100%: 15% }
links:
  - { between: [origin, edge], latency: 100ms, bandwidth: 2Gbps }
run: { warmup: 2000, duration: 6min, payload: sized }
sweep:
  variants:
    lru: {}
    pin: { nodes.edge.pin: 12s }
    prefetch: { nodes.edge.prefetch: 1 }
    lookahead: { nodes.edge.policy: lookahead }
    lookahead+pin: { nodes.edge.policy: lookahead, nodes.edge.pin: 12s }
    prefixes: { nodes.edge.role: proxy-a }
    cooperating: { nodes.edge.role: proxy-a, nodes.edge.siblings: all }
    lrlfu: { nodes.edge.role: proxy }
    adaptive: { nodes.edge.role: proxy, nodes.edge.policy: adaptive }
  figures:
    - totals.startupMs.p50
    - totals.startupMs.p95
    - totals.meanBitrateKbps
    - totals.originOffload
