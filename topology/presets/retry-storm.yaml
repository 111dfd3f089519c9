# The origin is slow for ten seconds. Caches and players retry, and it stays down long after.
version: 2
name: retry-storm
catalog: { videos: 100, length: { min: 1min, max: 1min }, block: 4s, ladder: [200kbps, 500kbps], audio: 64kbps }
nodes:
  origin: { role: origin, responseTime: { median: 80ms, p99: 200ms }, workers: 4, backlog: 500 }
  edge:
    role: cache
    count: 2
    parent: origin
    link: { latency: 30ms, bandwidth: 1Gbps }
    capacity: 2GB
    ttl: 1min
    upstream: { timeout: 1s, retries: 3 }
  city:
    role: community
    count: 2
    parent: edge
    link: { latency: 10ms, bandwidth: 1Gbps }
    arrivals: 1/s
    watch: 40s
    player: { hlsjs: 50%, dashjs: 25%, shaka: 25% }
    buffer: 16s
    reload: { share: 50%, after: 3s }
faults:
  - { at: 20s, for: 10s, slow: origin, by: 1s }
run: { warmup: 2000, duration: 4min, payload: sized }
