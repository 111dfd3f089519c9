# The thesis's hierarchical tree for a minute, warm and over TCP, to measure its delayed starts.
# The catalogue and the caches are the thesis's. Viewers come 60 times as often, and leave after the prefix.
version: 2
name: thesis-tree-tcp
catalog:
  videos: 2000
  length: { min: 30min, max: 90min }
  bitrate: 1.5Mbps
  block: 1.8s
  prefix: 32 blocks
transport: tcp
nodes:
  origin: { role: origin }
  b1: { role: proxy-b, parent: origin, capacity: 1080000 blocks, link: { latency: 100ms, bandwidth: 1Gbps } }
  a:
    role: proxy-a
    count: 3
    parent: b1
    capacity: 40000 blocks
    siblings: []
    link: { latency: 10ms, bandwidth: 1Gbps }
    siblingLink: { latency: 5ms, bandwidth: 1Gbps }
  c:
    role: community
    count: 3
    parent: a
    fallback: a
    link: { latency: 2ms, bandwidth: 1Gbps }
    arrivals: 1/s
    zipf: 0.8
    drift: { every: 200, distance: 10 }
    watch: 40 blocks
run: { warmup: 30000, duration: 60s, delayedAfter: 200ms, payload: sized }
