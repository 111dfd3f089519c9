# Venkatramani et al.'s fifty assets, with storage for a tenth of them. For `plan` and `sim`.
version: 1
name: venkatramani-assets
seed: 1
catalog:
  bitrate: 1600kbps
  block: 3s
  assets: # drawn uniformly from the paper's three lengths and three rates
    - { length: 90min, bitrate: 2400kbps }
    - { length: 120min, bitrate: 1600kbps }
    - { length: 60min, bitrate: 800kbps }
    - { length: 90min, bitrate: 800kbps }
    - { length: 120min, bitrate: 800kbps }
    - { length: 60min, bitrate: 1600kbps }
    - { length: 60min, bitrate: 2400kbps }
    - { length: 120min, bitrate: 1600kbps }
    - { length: 60min, bitrate: 1600kbps }
    - { length: 120min, bitrate: 2400kbps }
    - { length: 60min, bitrate: 800kbps }
    - { length: 90min, bitrate: 1600kbps }
    - { length: 120min, bitrate: 800kbps }
    - { length: 120min, bitrate: 800kbps }
    - { length: 120min, bitrate: 800kbps }
    - { length: 60min, bitrate: 2400kbps }
    - { length: 60min, bitrate: 800kbps }
    - { length: 90min, bitrate: 2400kbps }
    - { length: 60min, bitrate: 1600kbps }
    - { length: 120min, bitrate: 2400kbps }
    - { length: 90min, bitrate: 800kbps }
    - { length: 60min, bitrate: 2400kbps }
    - { length: 120min, bitrate: 800kbps }
    - { length: 60min, bitrate: 800kbps }
    - { length: 60min, bitrate: 800kbps }
    - { length: 60min, bitrate: 800kbps }
    - { length: 60min, bitrate: 800kbps }
    - { length: 120min, bitrate: 800kbps }
    - { length: 90min, bitrate: 1600kbps }
    - { length: 60min, bitrate: 1600kbps }
    - { length: 90min, bitrate: 2400kbps }
    - { length: 120min, bitrate: 1600kbps }
    - { length: 120min, bitrate: 2400kbps }
    - { length: 60min, bitrate: 800kbps }
    - { length: 120min, bitrate: 1600kbps }
    - { length: 60min, bitrate: 800kbps }
    - { length: 120min, bitrate: 1600kbps }
    - { length: 120min, bitrate: 1600kbps }
    - { length: 90min, bitrate: 2400kbps }
    - { length: 120min, bitrate: 2400kbps }
    - { length: 90min, bitrate: 2400kbps }
    - { length: 90min, bitrate: 1600kbps }
    - { length: 60min, bitrate: 1600kbps }
    - { length: 90min, bitrate: 2400kbps }
    - { length: 60min, bitrate: 2400kbps }
    - { length: 60min, bitrate: 800kbps }
    - { length: 60min, bitrate: 2400kbps }
    - { length: 60min, bitrate: 800kbps }
    - { length: 60min, bitrate: 800kbps }
    - { length: 120min, bitrate: 800kbps }
nodes:
  origin: { role: origin }
  proxy:
    role: patching-proxy
    parent: origin
    capacity: 4.968GB
    grain: 1.8MB
    delay: 3s
    jitter: 2s
  # The paper gives no total rate of requests.
  viewers: { role: community, parent: proxy, arrivals: 1/s, zipf: 0.8, patience: 1min }
links:
  - { between: [origin, proxy], latency: 50ms, bandwidth: 10Gbps, queue: 1GB }
  - { between: [proxy, viewers], latency: 5ms, bandwidth: 10Gbps, queue: 1GB }
run:
  duration: 10min # means are measured only after the first two hours
  payload: sized
  frame: 512KiB
  delayedAfter: 10s
