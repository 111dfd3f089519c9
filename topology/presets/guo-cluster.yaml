# Guo et al., section V: five members, 40 GB in all, and a tenth of the ranks changing each round.
# It lasts 200 minutes, so use `streambed plan`, or run it on replay or sim.
version: 1
name: guo-cluster
seed: 1
catalog:
  videos: 100
  length: { min: 60min, max: 120min, step: 1min }
  bitrate: 1.5Mbps
  block: 2s
  prefix: 1min
nodes:
  origin: { role: origin }
  coordinator: { role: coordinator, parent: origin, object: 1min, round: 5min, placement: dff, reconfiguration: swapping, delta: 2% }
  m1: { role: member, parent: coordinator, capacity: 8GB, bandwidth: 100Mbps }
  m2: { role: member, parent: coordinator, capacity: 8GB, bandwidth: 100Mbps }
  m3: { role: member, parent: coordinator, capacity: 8GB, bandwidth: 100Mbps }
  m4: { role: member, parent: coordinator, capacity: 8GB, bandwidth: 100Mbps }
  m5: { role: member, parent: coordinator, capacity: 8GB, bandwidth: 100Mbps }
  c1: { role: community, parent: coordinator, arrivals: 4/min, zipf: 0.7, rankChanges: { every: 5min, pairs: 5 } }
links:
  - { between: [origin, coordinator], latency: 100ms, bandwidth: 1Gbps }
  - { between: [coordinator, c1], latency: 2ms, bandwidth: 1Gbps }
run:
  warmup: 600
  duration: 200min
  payload: sized
  frame: 512KiB
