# Batch-patching behind planned prefixes: viewers of one video share its streams.
version: 1
name: patching
seed: 1
catalog:
  assets:
    - { length: 12s, bitrate: 1Mbps }
    - { length: 10s, bitrate: 500kbps }
    - { length: 12s, bitrate: 500kbps }
    - { length: 8s, bitrate: 1Mbps }
  bitrate: 1Mbps
  block: 500ms
nodes:
  origin: { role: origin }
  proxy:
    role: patching-proxy
    parent: origin
    capacity: 1.5MB
    delay: 1s
    delays: [500ms] # the most popular video may keep viewers waiting less
    jitter: 500ms
    cushion: 500ms
  viewers: { role: community, parent: proxy, arrivals: 5/s }
links:
  - { between: [origin, proxy], latency: 40ms, bandwidth: 100Mbps }
  - { between: [proxy, viewers], latency: 5ms, bandwidth: 200Mbps }
run:
  duration: 45s
  delayedAfter: 2s
expect:
  - totals.stalls == 0
  - totals.corruptFrames == 0
  - totals.peakStreams <= 3
  - totals.originSavedRatio > 50%
