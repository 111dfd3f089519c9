# A transcoding proxy, live in half a minute: exact hits, transcodes and fetches start apart.
version: 1
name: transcoding
seed: 1
catalog:
  videos: 200
  length: { min: 3s, max: 6s }
  bitrate: 500kbps
  block: 1s
  versions: [100%, 80%, 60%, 40%, 20%]
nodes:
  origin: { role: origin }
  t1: { role: transcoder, parent: origin, capacity: 20%, policy: mpr, transcodeRate: 10Mbps, workers: 4 }
  c1: { role: community, parent: t1, arrivals: 8/s, zipf: 1.1, devices: [15%, 20%, 30%, 20%, 15%], buffer: 2s }
links:
  - { between: [origin, t1], latency: 100ms, bandwidth: 20Mbps }
  - { between: [t1, c1], latency: 2ms, bandwidth: 100Mbps }
run:
  warmup: 10000
  duration: 25s
  delayedAfter: 150ms
