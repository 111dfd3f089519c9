# Skyscraper multicast: two regions cache what the plan says, and share the origin's channels.
version: 1
name: skyscraper
seed: 1
catalog:
  videos: 4
  length: { min: 25 blocks, max: 25 blocks }
  bitrate: 500kbps
  block: 500ms
nodes:
  origin:
    role: origin
    skyscraper: { segments: 8, leading: 3, width: 4 } # 1 2 2 | 4 4 4 4 4
  city: { role: skyscraper-proxy, parent: origin, capacity: 40 blocks, cushion: 500ms }
  town: { role: skyscraper-proxy, parent: origin, capacity: 20 blocks, cushion: 500ms }
  city-viewers: { role: community, parent: city, arrivals: 4/s, zipf: 1 }
  town-viewers: { role: community, parent: town, arrivals: 1.5/s, zipf: 1 }
links:
  - { between: [origin, city], latency: 30ms, bandwidth: 100Mbps }
  - { between: [origin, town], latency: 50ms, bandwidth: 100Mbps }
  - { between: [city, city-viewers], latency: 5ms, bandwidth: 200Mbps }
  - { between: [town, town-viewers], latency: 5ms, bandwidth: 200Mbps }
run:
  duration: 45s
  delayedAfter: 1500ms
expect:
  - totals.stalls == 0
  - totals.corruptFrames == 0
  - totals.peakStreams <= 3
  - totals.originSavedRatio > 50%
