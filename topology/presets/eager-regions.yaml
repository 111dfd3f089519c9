# Eager, Ferris and Vernon's Figure 1: ten regions, one of them lightly loaded. For `plan` and `sim`.
version: 1
name: eager-regions
seed: 1
catalog:
  videos: 100 # the paper does not say
  length: { min: 2646 blocks, max: 2646 blocks } # two hours: 189 units of 14 blocks
  bitrate: 1.5Mbps
  block: 2721ms
nodes:
  origin:
    role: origin
    skyscraper: { segments: 12, leading: 5, width: 64, regionalCost: 0 }
  p0: { role: skyscraper-proxy, parent: origin, capacity: 17.4GB }
  p1: { role: skyscraper-proxy, parent: origin, capacity: 17.4GB }
  p2: { role: skyscraper-proxy, parent: origin, capacity: 17.4GB }
  p3: { role: skyscraper-proxy, parent: origin, capacity: 17.4GB }
  p4: { role: skyscraper-proxy, parent: origin, capacity: 17.4GB }
  p5: { role: skyscraper-proxy, parent: origin, capacity: 17.4GB }
  p6: { role: skyscraper-proxy, parent: origin, capacity: 17.4GB }
  p7: { role: skyscraper-proxy, parent: origin, capacity: 17.4GB }
  p8: { role: skyscraper-proxy, parent: origin, capacity: 17.4GB }
  p9: { role: skyscraper-proxy, parent: origin, capacity: 17.4GB }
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
  duration: 10min # means are measured only after the first two hours
  payload: sized
  frame: 512KiB
  delayedAfter: 1min
