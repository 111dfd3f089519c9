# The thesis's cooperating prefix caches with today's viewers: adaptive players on 4G, over TCP.
version: 2
name: thesis-players
catalog:
  videos: 500
  length: { min: 2min, max: 10min }
  block: 4s
  prefix: 12s
  ladder: [400kbps, 1Mbps, 2.5Mbps, 5Mbps]
  variation: 25%
nodes:
  origin: { role: origin }
  shield: { role: proxy-b, parent: origin, capacity: 10GB }
  edge: { role: proxy-a, count: 3, parent: shield, capacity: 1GB, siblings: all }
  city:
    role: community
    count: 3
    parent: edge
    link: { latency: 2ms, bandwidth: 10Gbps }
    access: 4g
    arrivals: 0.5/s
    watch: { min: 20s, max: 1min }
    abr: bola
    buffer: 25s
links:
  - { between: [origin, shield], latency: 100ms, bandwidth: 2Gbps }
  - { between: [shield, edge], latency: 10ms, bandwidth: 1Gbps }
run: { warmup: 10000, duration: 60s, payload: sized }
