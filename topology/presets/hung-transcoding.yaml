# Hung and Chen, Table 2: a transcoding proxy with 500 objects in five versions. For replay.
# The paper's unit is one block of 125 kB: the channel carries one a second, and transcoding twenty.
version: 1
name: hung-transcoding
seed: 1
catalog:
  videos: 500
  length: { min: 1 block, max: 300 blocks }
  bitrate: 250kbps
  block: 4s
  versions: [100%, 80%, 60%, 40%, 20%]
nodes:
  origin: { role: origin }
  t1: { role: transcoder, parent: origin, capacity: 10%, policy: mpr, rates: known, transcodeRate: 20Mbps }
  c1: { role: community, parent: t1, arrivals: 4/h, zipf: 1, devices: [15%, 20%, 30%, 20%, 15%] }
links:
  - { between: [origin, t1], latency: 0ms, bandwidth: 1Mbps }
run:
  warmup: 10000
  requests: 10000
  payload: sized
