# Eager, Ferris and Vernon's Figure 1: ten regions, one of them lightly loaded. For `plan` and `sim`.
version: 1
name: eager-regions
seed: 1
catalog:
  videos: 100 # the paper does not say
  length: { min: 189 blocks, max: 189 blocks } # two hours; a block is the paper's unit
  bitrate: 1.5Mbps
  block: 38095ms
nodes:
  origin:
    role: origin
    skyscraper: { segments: 12, leading: 5, width: 64, regionalCost: 0 }
  p0: { role: skyscraper-proxy, parent: origin, capacity: 2436 blocks, cushion: 5s }
  p1: { role: skyscraper-proxy, parent: origin, capacity: 2436 blocks, cushion: 5s }
  p2: { role: skyscraper-proxy, parent: origin, capacity: 2436 blocks, cushion: 5s }
  p3: { role: skyscraper-proxy, parent: origin, capacity: 2436 blocks, cushion: 5s }
  p4: { role: skyscraper-proxy, parent: origin, capacity: 2436 blocks, cushion: 5s }
  p5: { role: skyscraper-proxy, parent: origin, capacity: 2436 blocks, cushion: 5s }
  p6: { role: skyscraper-proxy, parent: origin, capacity: 2436 blocks, cushion: 5s }
  p7: { role: skyscraper-proxy, parent: origin, capacity: 2436 blocks, cushion: 5s }
  p8: { role: skyscraper-proxy, parent: origin, capacity: 2436 blocks, cushion: 5s }
  p9: { role: skyscraper-proxy, parent: origin, capacity: 2436 blocks, cushion: 5s }
  # 100 requests a unit in all, of which 1.25 in region 0.
  c0: { role: community, parent: p0, arrivals: 1.9688/min, zipf: 1, patience: 5min }
  c1: { role: community, parent: p1, arrivals: 17.2814/min, zipf: 1, patience: 5min }
  c2: { role: community, parent: p2, arrivals: 17.2814/min, zipf: 1, patience: 5min }
  c3: { role: community, parent: p3, arrivals: 17.2814/min, zipf: 1, patience: 5min }
  c4: { role: community, parent: p4, arrivals: 17.2814/min, zipf: 1, patience: 5min }
  c5: { role: community, parent: p5, arrivals: 17.2814/min, zipf: 1, patience: 5min }
  c6: { role: community, parent: p6, arrivals: 17.2814/min, zipf: 1, patience: 5min }
  c7: { role: community, parent: p7, arrivals: 17.2814/min, zipf: 1, patience: 5min }
  c8: { role: community, parent: p8, arrivals: 17.2814/min, zipf: 1, patience: 5min }
  c9: { role: community, parent: p9, arrivals: 17.2814/min, zipf: 1, patience: 5min }
run:
  duration: 3h
  payload: sized
  frame: 512KiB
  delayedAfter: 1min
