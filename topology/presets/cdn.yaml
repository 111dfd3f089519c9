# Four edges behind consistent hashing and a shield, real players on 4G, and an edge that dies.
version: 2
name: cdn
catalog:
  videos: 500
  length: { min: 2min, max: 10min }
  block: 4s
  ladder: [400kbps, 1Mbps, 2.5Mbps, 5Mbps]
  variation: 25%
  audio: 128kbps
nodes:
  origin: { role: origin }
  shield: { role: cache, parent: origin, capacity: 20GB, link: { latency: 60ms, bandwidth: 2Gbps } }
  edge: { role: cache, count: 4, parent: shield, capacity: 2GB, link: { latency: 10ms, bandwidth: 1Gbps } }
  city:
    role: community
    count: 2
    parent: edge
    route: hash
    link: { latency: 2ms, bandwidth: 10Gbps }
    access: 4g
    arrivals: 1/s
    watch: { min: 20s, max: 2min }
    player: { hlsjs: 50%, dashjs: 25%, shaka: 25% }
    buffer: 25s
faults:
  - { at: 15s, for: 20s, kill: edge2 }
run: { warmup: 5000, duration: 50s, payload: sized }
