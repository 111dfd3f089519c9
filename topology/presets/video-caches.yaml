# Made-up audiences on which to try a cache policy. The variants each change one thing.
version: 2
name: video-caches
catalog:
  videos: 100
  length: { min: 10min, max: 30min }
  block: 6s
  ladder: [400kbps, 1Mbps, 2.5Mbps, 5Mbps]
  variation: 25%
nodes:
  origin: { role: origin }
  cache: { role: cache, parent: origin, capacity: 5GB, policy: lookahead }
  city:
    role: community
    parent: cache
    link: { latency: 2ms, bandwidth: 10Gbps }
    access: internet
    abr: throughput
    arrivals: 10/min
    watch: [{ share: 30%, min: 10s, max: 1min }, { share: 70%, min: 10%, max: 100% }]
run: { warmup: 400, requests: 600, payload: sized }
sweep:
  variants:
    plain: {}
    seeks: { nodes.city.seek: { every: 1min } }
    flat: { nodes.city.zipf: 0 }
    live: { catalog.channels: 3, nodes.city.live: 50%, nodes.city.watch: 10min }
    shield:
      nodes.edge: { role: cache, count: 3, parent: cache, capacity: 5GB, policy: s3fifo }
      nodes.city.parent: edge
      nodes.city.route: spread
  figures: [totals.originOffload]
