# A live channel, and a crowd that arrives for the kick-off.
version: 2
name: live-event
catalog: { channels: 1, block: 2s, ladder: [400kbps, 1Mbps, 2.5Mbps], audio: 64kbps }
nodes:
  origin: { role: origin }
  shield: { role: cache, parent: origin, capacity: 1GB, link: { latency: 60ms, bandwidth: 100Mbps } }
  edge: { role: cache, count: 3, parent: shield, capacity: 1GB, link: { latency: 10ms, bandwidth: 1Gbps } }
  city:
    role: community
    count: 3
    parent: edge
    link: { latency: 2ms, bandwidth: 10Gbps }
    access: 4g
    arrivals: 0.5/s
    live: 100%
    delay: 3 blocks
    watch: 2min
    player: hlsjs
faults:
  - { at: 10s, for: 10s, surge: city, factor: 20 }
run: { duration: 45s, payload: sized }
