// A scenario as its file has it. "npm run schema" writes this from the schema.

export interface WrittenScenario {
  $schema?: string;
  version: 1 | 2;
  name?: string;
  description?: string;
  seed?: number;
  catalog?: Catalog;
  nodes: Record<
    string,
    | OriginNode
    | CommunityNode
    | GatewayNode
    | ProxyNode
    | ProxyANode
    | ProxyBNode
    | PatchingProxyNode
    | SkyscraperProxyNode
    | CacheNode
    | ExternalNode
    | CoordinatorNode
    | MemberNode
    | TranscoderNode
  >;
  /** ideal, tcp, or the settings of tcp. */
  transport?: 'ideal' | 'tcp' | Transport;
  links?: Link2[];
  faults?: Fault[];
  run?: Run;
  timeouts?: Timeouts;
  prices?: Prices;
  expect?: string[];
  sweep?: Sweep;
}

interface Sweep {
  /** By name: the settings that make each, as for --set. */
  variants: Record<string, Record<string, unknown>>;
  /** As for --figure. */
  figures?: string[];
}

interface Prices {
  /** Of video that leaves an origin. */
  originEgress?: string;
  /** Of video between caches. */
  cacheTraffic?: string;
  /** Of capacity in caches, for a month. */
  storage?: string;
  /** Of each link, for a month. */
  linkCapacity?: string;
  /** Of each origin and cache, for a month. */
  servers?: number;
  /** Of each of a server's workers, for a month. */
  workers?: number;
}

interface Timeouts {
  /** The silence after which missing blocks are asked for again. */
  retry?: string;
  /** How long a proxy waits for its siblings to answer. */
  sibling?: string;
  /** How long a silent sibling is passed over. */
  siblingRetry?: string;
  /** How often a node with a fallback checks its parent. */
  probe?: string;
  /** The silence after which it moves to the fallback. */
  failover?: string;
}

interface Run {
  /** Requests played through the caches first, or auto: until they have settled. */
  warmup?: number | 'auto';
  /** The place in a rate curve or a trace at which measuring begins. */
  startAt?: string;
  /** How many requests to measure. */
  requests?: number;
  /** How long viewers keep arriving. */
  duration?: string;
  /** Whether it waits for the measured viewers to start, or to leave. */
  end?: 'started' | 'finished';
  /** Sized frames carry no bytes. */
  payload?: 'real' | 'sized';
  /** Model seconds a real second. */
  speed?: number;
  /** A slower start counts as delayed. */
  delayedAfter?: string;
  /** The lateness allowed at p99. */
  tolerance?: string;
  /** Real time in which viewers from the warm-up stream unmeasured. */
  leadIn?: string;
  /** The most video in one frame. */
  frame?: string;
  /** Whether sim also runs without the faults, to judge what each cost. */
  twin?: boolean;
}

interface Fault {
  /** Counted from the end of the warm-up. */
  at?: string;
  /** Without it the fault lasts to the end. */
  for?: string;
  /** Repeats the fault. */
  every?: string;
  times?: number;
  /** Mean time to failure, for faults drawn from the seed. */
  mttf?: string;
  /** Mean time to repair. */
  mttr?: string;
  /** Nodes, or `broker`. */
  kill?: string | string[];
  pause?: string | string[];
  flush?: string | string[];
  /** Servers that answer with `status`. */
  error?: string | string[];
  /** Servers that reset their connections, and take no new ones. */
  refuse?: string | string[];
  /** Servers that take requests, and never answer them. */
  hang?: string | string[];
  /** Servers whose responses take more work. */
  slow?: string | string[];
  cut?: [string | string[], string | string[]];
  degrade?: [string | string[], string | string[]];
  /** Communities. */
  surge?: string | string[];
  /** Communities with pathways. */
  steer?: string | string[];
  /** The new shares of their pathways. */
  to?: Record<string, unknown> | string;
  /** How much more work. */
  by?: string;
  /** The default is 503. */
  status?: number;
  /** Of the requests. */
  share?: string;
  only?: 'playlists' | 'segments';
  oneWay?: boolean;
  latency?: string;
  jitter?: string;
  bandwidth?: string;
  loss?: string;
  /** How many times the usual arrival rate. */
  factor?: number;
  /** The one video that the extra viewers ask for. */
  video?: number;
}

interface Link2 {
  between: [string, string];
  /** One way. */
  latency?: string;
  /** Latency varies by this much either way. */
  jitter?: string;
  /** In each direction. */
  bandwidth?: string;
  /** The chance that a packet is lost, or a frame on ideal. */
  loss?: string;
  /** What may wait in each direction: a size, or a time at the bandwidth. */
  queue?: string;
  /** A file, or { down, up }, sets the capacity. */
  trace?: string | Trace;
  /** Where in its trace it begins. */
  traceStart?: string;
  /** A factor on the trace's rates, such as 95%. */
  traceScale?: string | number;
  /** ideal, tcp, or the settings of tcp. */
  transport?: 'ideal' | 'tcp' | Transport;
}

interface TranscoderNode {
  role: 'transcoder';
  /** A node, or a group. */
  parent?: string;
  /** Stands in while the parent is silent. */
  fallback?: string;
  /** Makes a group: edge becomes edge1, edge2, … */
  count?: number;
  /** The group of a node that is written out by itself. */
  group?: string;
  /** Uses every member of the parent group: hash by video, or spread by viewer. */
  route?: 'hash' | 'spread';
  /** For a community, in place of a parent: CDNs with shares. */
  pathways?: Record<string, unknown> | string;
  /** The machine whose agent starts the node. */
  host?: string;
  /** The cores that the node's container may use. */
  cpus?: number;
  /** The limit of the container's memory. */
  memory?: string;
  /** Its links to its parents and its fallback. */
  link?: Link;
  /** Its links to its siblings. */
  siblingLink?: Link;
  /** The work before a first byte: a time, or { median, p99 }. */
  responseTime?: string | Record<string, unknown>;
  /** How many blocks are transcoded at once. */
  workers?: number;
  /** How many may wait. The rest get 503. */
  backlog?: number;
  /** Its timeouts and retries towards its parent. */
  upstream?: Upstream;
  /** A size, or a share of all originals together. */
  capacity: string;
  policy?: 'mpr' | 'ae' | 'lru' | 'knapsack-delay' | 'knapsack-hits';
  /** How fast a worker reads its source. By default 20 times the video's bit rate. */
  transcodeRate?: string;
  /** Which version makes which, counting from 0. By default each makes the smaller. */
  graph?: Graph[];
  /** Whether the policy learns the request rates, or is told them. */
  rates?: 'estimated' | 'known';
  /** The fewest requests between two knapsacks. By default the number of videos. */
  replanEvery?: number;
}

interface Graph {
  from: number;
  to: number;
  weight?: number;
}

interface MemberNode {
  role: 'member';
  /** A node, or a group. */
  parent?: string;
  /** Stands in while the parent is silent. */
  fallback?: string;
  /** Makes a group: edge becomes edge1, edge2, … */
  count?: number;
  /** The group of a node that is written out by itself. */
  group?: string;
  /** Uses every member of the parent group: hash by video, or spread by viewer. */
  route?: 'hash' | 'spread';
  /** For a community, in place of a parent: CDNs with shares. */
  pathways?: Record<string, unknown> | string;
  /** The machine whose agent starts the node. */
  host?: string;
  /** The cores that the node's container may use. */
  cpus?: number;
  /** The limit of the container's memory. */
  memory?: string;
  /** Its links to its parents and its fallback. */
  link?: Link;
  /** Its links to its siblings. */
  siblingLink?: Link;
  /** The work before a first byte: a time, or { median, p99 }. */
  responseTime?: string | Record<string, unknown>;
  /** How many requests it works on at once. */
  workers?: number;
  /** How many may wait. The rest get 503. */
  backlog?: number;
  /** Its timeouts and retries towards its parent. */
  upstream?: Upstream;
  capacity: string;
  /** The most that it sends, over all its links together. */
  bandwidth: string;
  /** How fast it fetches the objects it is given. */
  copyRate?: string;
}

interface CoordinatorNode {
  role: 'coordinator';
  /** A node, or a group. */
  parent?: string;
  /** Stands in while the parent is silent. */
  fallback?: string;
  /** Makes a group: edge becomes edge1, edge2, … */
  count?: number;
  /** The group of a node that is written out by itself. */
  group?: string;
  /** Uses every member of the parent group: hash by video, or spread by viewer. */
  route?: 'hash' | 'spread';
  /** For a community, in place of a parent: CDNs with shares. */
  pathways?: Record<string, unknown> | string;
  /** The machine whose agent starts the node. */
  host?: string;
  /** The cores that the node's container may use. */
  cpus?: number;
  /** The limit of the container's memory. */
  memory?: string;
  /** Its links to its parents and its fallback. */
  link?: Link;
  /** Its links to its siblings. */
  siblingLink?: Link;
  /** The work before a first byte: a time, or { median, p99 }. */
  responseTime?: string | Record<string, unknown>;
  /** How many requests it works on at once. */
  workers?: number;
  /** How many may wait. The rest get 503. */
  backlog?: number;
  /** Its timeouts and retries towards its parent. */
  upstream?: Upstream;
  /** The playing time of the unit of placement. */
  object?: string;
  /** How often the placement is revised. */
  round?: string;
  placement?: 'sop' | 'sff' | 'dff';
  reconfiguration?: 'scratch' | 'mwpm' | 'swapping' | 'keep';
  /** The bandwidth that swapping and keep may give up. */
  delta?: string;
  popularity?: 'known' | 'estimated';
  /** The age at which a request counts half. */
  halfLife?: string;
  /** How long one integer programme may take. */
  timeLimit?: string;
}

interface ExternalNode {
  role: 'external';
  /** A node, or a group. */
  parent?: string;
  /** Stands in while the parent is silent. */
  fallback?: string;
  /** Makes a group: edge becomes edge1, edge2, … */
  count?: number;
  /** The group of a node that is written out by itself. */
  group?: string;
  /** Uses every member of the parent group: hash by video, or spread by viewer. */
  route?: 'hash' | 'spread';
  /** For a community, in place of a parent: CDNs with shares. */
  pathways?: Record<string, unknown> | string;
  /** The machine whose agent starts the node. */
  host?: string;
  /** The cores that the node's container may use. */
  cpus?: number;
  /** The limit of the container's memory. */
  memory?: string;
  /** Its links to its parents and its fallback. */
  link?: Link;
  /** Its links to its siblings. */
  siblingLink?: Link;
  /** The work before a first byte: a time, or { median, p99 }. */
  responseTime?: string | Record<string, unknown>;
  /** How many requests it works on at once. */
  workers?: number;
  /** How many may wait. The rest get 503. */
  backlog?: number;
  /** Its timeouts and retries towards its parent. */
  upstream?: Upstream;
  /** The installed program to run. */
  software?: 'nginx' | 'varnish';
  capacity?: string;
  /** Directives for nginx's server block, or VCL. */
  config?: string;
  /** Any other HTTP cache. It is told {port}, {upstream} and {folder}. */
  command?: string | (string | number)[];
  /** The folder in which the command runs. */
  cwd?: string;
  /** On docker: the image that has the program. */
  image?: string;
}

interface CacheNode {
  role: 'cache';
  /** A node, or a group. */
  parent?: string;
  /** Stands in while the parent is silent. */
  fallback?: string;
  /** Makes a group: edge becomes edge1, edge2, … */
  count?: number;
  /** The group of a node that is written out by itself. */
  group?: string;
  /** Uses every member of the parent group: hash by video, or spread by viewer. */
  route?: 'hash' | 'spread';
  /** For a community, in place of a parent: CDNs with shares. */
  pathways?: Record<string, unknown> | string;
  /** The machine whose agent starts the node. */
  host?: string;
  /** The cores that the node's container may use. */
  cpus?: number;
  /** The limit of the container's memory. */
  memory?: string;
  /** Its links to its parents and its fallback. */
  link?: Link;
  /** Its links to its siblings. */
  siblingLink?: Link;
  /** The work before a first byte: a time, or { median, p99 }. */
  responseTime?: string | Record<string, unknown>;
  /** How many requests it works on at once. */
  workers?: number;
  /** How many may wait. The rest get 503. */
  backlog?: number;
  /** Its timeouts and retries towards its parent. */
  upstream?: Upstream;
  capacity: string;
  policy?: string;
  /** What its policy admits and evicts. */
  unit?: 'video' | 'segment';
  /** How long after its fetch an object may be served. */
  ttl?: string;
  /** How long after its time an object may still be served. */
  stale?: Stale;
  /** How long an error is cached. */
  errorTtl?: string;
  /** The request at which an object is stored. */
  admitAfter?: number;
  /** How many segments it fetches ahead of a viewer. */
  prefetch?: number;
  /** How much of the start of every video it keeps, with what a start needs. */
  pin?: string;
  /** Whether misses for one segment share a fetch. */
  coalesce?: boolean;
}

interface Stale {
  /** It is served while it is fetched anew. */
  whileRevalidate?: string;
  /** It is served if that fetch fails. */
  ifError?: string;
}

interface SkyscraperProxyNode {
  role: 'skyscraper-proxy';
  /** A node, or a group. */
  parent?: string;
  /** Stands in while the parent is silent. */
  fallback?: string;
  /** Makes a group: edge becomes edge1, edge2, … */
  count?: number;
  /** The group of a node that is written out by itself. */
  group?: string;
  /** Uses every member of the parent group: hash by video, or spread by viewer. */
  route?: 'hash' | 'spread';
  /** For a community, in place of a parent: CDNs with shares. */
  pathways?: Record<string, unknown> | string;
  /** The machine whose agent starts the node. */
  host?: string;
  /** The cores that the node's container may use. */
  cpus?: number;
  /** The limit of the container's memory. */
  memory?: string;
  /** Its links to its parents and its fallback. */
  link?: Link;
  /** Its links to its siblings. */
  siblingLink?: Link;
  /** The work before a first byte: a time, or { median, p99 }. */
  responseTime?: string | Record<string, unknown>;
  /** How many requests it works on at once. */
  workers?: number;
  /** How many may wait. The rest get 503. */
  backlog?: number;
  /** Its timeouts and retries towards its parent. */
  upstream?: Upstream;
  capacity: string;
  /** Requests queue when all are taken. */
  channels?: number;
  /** How far viewers play behind their channels, which leaves time for repairs. */
  cushion?: string;
}

interface PatchingProxyNode {
  role: 'patching-proxy';
  /** A node, or a group. */
  parent?: string;
  /** Stands in while the parent is silent. */
  fallback?: string;
  /** Makes a group: edge becomes edge1, edge2, … */
  count?: number;
  /** The group of a node that is written out by itself. */
  group?: string;
  /** Uses every member of the parent group: hash by video, or spread by viewer. */
  route?: 'hash' | 'spread';
  /** For a community, in place of a parent: CDNs with shares. */
  pathways?: Record<string, unknown> | string;
  /** The machine whose agent starts the node. */
  host?: string;
  /** The cores that the node's container may use. */
  cpus?: number;
  /** The limit of the container's memory. */
  memory?: string;
  /** Its links to its parents and its fallback. */
  link?: Link;
  /** Its links to its siblings. */
  siblingLink?: Link;
  /** The work before a first byte: a time, or { median, p99 }. */
  responseTime?: string | Record<string, unknown>;
  /** How many requests it works on at once. */
  workers?: number;
  /** How many may wait. The rest get 503. */
  backlog?: number;
  /** Its timeouts and retries towards its parent. */
  upstream?: Upstream;
  /** For prefixes, buffers and patches. */
  capacity?: string;
  /** The mean rate to viewers that a plan may need. */
  bandwidth?: string;
  scheme?: 'batch-patching' | 'batching' | 'patching';
  patches?: 'relayed' | 'cached';
  /** How long a viewer may be kept waiting. */
  delay?: string;
  /** The same for each video in turn. */
  delays?: string[];
  /** How far ahead the origin is asked. */
  jitter?: string;
  /** A share or a time to keep of every video, in place of a planned prefix. */
  prefix?: string;
  allocation?: 'hull' | 'a1' | 'exact';
  /** The unit in which storage is handed out. */
  grain?: string;
  /** How long one integer programme may take. */
  timeLimit?: string;
  /** How far viewers play behind their channels, which leaves time for repairs. */
  cushion?: string;
}

interface ProxyBNode {
  role: 'proxy-b';
  /** A node, or a group. */
  parent?: string;
  /** Stands in while the parent is silent. */
  fallback?: string;
  /** Makes a group: edge becomes edge1, edge2, … */
  count?: number;
  /** The group of a node that is written out by itself. */
  group?: string;
  /** Uses every member of the parent group: hash by video, or spread by viewer. */
  route?: 'hash' | 'spread';
  /** For a community, in place of a parent: CDNs with shares. */
  pathways?: Record<string, unknown> | string;
  /** The machine whose agent starts the node. */
  host?: string;
  /** The cores that the node's container may use. */
  cpus?: number;
  /** The limit of the container's memory. */
  memory?: string;
  /** Its links to its parents and its fallback. */
  link?: Link;
  /** Its links to its siblings. */
  siblingLink?: Link;
  /** The work before a first byte: a time, or { median, p99 }. */
  responseTime?: string | Record<string, unknown>;
  /** How many requests it works on at once. */
  workers?: number;
  /** How many may wait. The rest get 503. */
  backlog?: number;
  /** Its timeouts and retries towards its parent. */
  upstream?: Upstream;
  capacity: string;
  policy?: string;
  segments?: 'pyramid' | 'fixed';
  /** The length of a fixed segment. */
  segmentLength?: string;
}

interface ProxyANode {
  role: 'proxy-a';
  /** A node, or a group. */
  parent?: string;
  /** Stands in while the parent is silent. */
  fallback?: string;
  /** Makes a group: edge becomes edge1, edge2, … */
  count?: number;
  /** The group of a node that is written out by itself. */
  group?: string;
  /** Uses every member of the parent group: hash by video, or spread by viewer. */
  route?: 'hash' | 'spread';
  /** For a community, in place of a parent: CDNs with shares. */
  pathways?: Record<string, unknown> | string;
  /** The machine whose agent starts the node. */
  host?: string;
  /** The cores that the node's container may use. */
  cpus?: number;
  /** The limit of the container's memory. */
  memory?: string;
  /** Its links to its parents and its fallback. */
  link?: Link;
  /** Its links to its siblings. */
  siblingLink?: Link;
  /** The work before a first byte: a time, or { median, p99 }. */
  responseTime?: string | Record<string, unknown>;
  /** How many requests it works on at once. */
  workers?: number;
  /** How many may wait. The rest get 503. */
  backlog?: number;
  /** Its timeouts and retries towards its parent. */
  upstream?: Upstream;
  capacity: string;
  policy?: string;
  /** Asked for a prefix before the parent is. */
  siblings?: string[] | 'all';
}

interface ProxyNode {
  role: 'proxy';
  /** A node, or a group. */
  parent?: string;
  /** Stands in while the parent is silent. */
  fallback?: string;
  /** Makes a group: edge becomes edge1, edge2, … */
  count?: number;
  /** The group of a node that is written out by itself. */
  group?: string;
  /** Uses every member of the parent group: hash by video, or spread by viewer. */
  route?: 'hash' | 'spread';
  /** For a community, in place of a parent: CDNs with shares. */
  pathways?: Record<string, unknown> | string;
  /** The machine whose agent starts the node. */
  host?: string;
  /** The cores that the node's container may use. */
  cpus?: number;
  /** The limit of the container's memory. */
  memory?: string;
  /** Its links to its parents and its fallback. */
  link?: Link;
  /** Its links to its siblings. */
  siblingLink?: Link;
  /** The work before a first byte: a time, or { median, p99 }. */
  responseTime?: string | Record<string, unknown>;
  /** How many requests it works on at once. */
  workers?: number;
  /** How many may wait. The rest get 503. */
  backlog?: number;
  /** Its timeouts and retries towards its parent. */
  upstream?: Upstream;
  capacity: string;
  policy?: string;
  segments?: 'pyramid' | 'fixed';
  /** The length of a fixed segment. */
  segmentLength?: string;
  /** The part of the capacity kept for prefixes. */
  prefixShare?: string;
}

interface GatewayNode {
  role: 'gateway';
  /** A node, or a group. */
  parent?: string;
  /** Stands in while the parent is silent. */
  fallback?: string;
  /** Makes a group: edge becomes edge1, edge2, … */
  count?: number;
  /** The group of a node that is written out by itself. */
  group?: string;
  /** Uses every member of the parent group: hash by video, or spread by viewer. */
  route?: 'hash' | 'spread';
  /** For a community, in place of a parent: CDNs with shares. */
  pathways?: Record<string, unknown> | string;
  /** The machine whose agent starts the node. */
  host?: string;
  /** The cores that the node's container may use. */
  cpus?: number;
  /** The limit of the container's memory. */
  memory?: string;
  /** Its links to its parents and its fallback. */
  link?: Link;
  /** Its links to its siblings. */
  siblingLink?: Link;
  /** On 127.0.0.1. With 0 a free one is chosen. */
  port?: number;
  /** How far a request fetches ahead. */
  window?: string;
  /** The silence that fails a request. */
  patience?: string;
}

interface CommunityNode {
  role: 'community';
  /** A node, or a group. */
  parent?: string;
  /** Stands in while the parent is silent. */
  fallback?: string;
  /** Makes a group: edge becomes edge1, edge2, … */
  count?: number;
  /** The group of a node that is written out by itself. */
  group?: string;
  /** Uses every member of the parent group: hash by video, or spread by viewer. */
  route?: 'hash' | 'spread';
  /** For a community, in place of a parent: CDNs with shares. */
  pathways?: Record<string, unknown> | string;
  /** The machine whose agent starts the node. */
  host?: string;
  /** The cores that the node's container may use. */
  cpus?: number;
  /** The limit of the container's memory. */
  memory?: string;
  /** Its links to its parents and its fallback. */
  link?: Link;
  /** Its links to its siblings. */
  siblingLink?: Link;
  /** A file of requests, in place of synthetic viewers. */
  trace?: string | Trace2;
  /** The mean rate of Poisson arrivals. */
  arrivals?: string;
  /** The mean number watching, in place of `arrivals`. */
  viewers?: number;
  /** Multiplies `arrivals` over a repeating period. */
  rateCurve?: RateCurve;
  /** Rank x is chosen in proportion to x^−zipf. */
  zipf?: number;
  /** Sends a share of requests to one group of videos. */
  prefers?: Prefers;
  /** Shifts the ranking by up to `distance` after `every` so many requests. */
  drift?: Drift;
  /** Videos exchange ranks in random pairs at this interval. */
  rankChanges?: RankChanges;
  /** Shifts the common ranking once, at the start. */
  tasteShift?: number;
  /** The share of requests for each version. */
  devices?: string[];
  /** How much viewers watch: a share, a time, { min, max } of either, or a mix. */
  watch?: string | Record<string, unknown> | unknown[];
  /** The share who watch a live channel. */
  live?: string;
  /** How far behind a channel they join. */
  delay?: string;
  /** hlsjs, dashjs, shaka, a mix, or { like } one of them. Without it viewers are ideal. */
  player?:
    'hlsjs' | 'dashjs' | 'shaka' | Player | Record<string, unknown> | Record<string, unknown>[];
  /** How viewers choose among the renditions of a ladder. */
  abr?: string;
  /** Viewers jump to other places in the video. */
  seek?: Seek;
  /** How far a viewer fetches ahead. */
  buffer?: string;
  /** How long a viewer waits: a time, { min, max }, measured, or a mix. */
  patience?: string | Record<string, unknown> | unknown[];
  /** Some of those who fail or give up try again. */
  reload?: Reload;
  /** Each viewer's last mile: a link, a profile such as 4g, or a mix. */
  access?: '3g' | '4g' | 'dsl' | 'cable' | 'fibre' | 'internet' | Access | Access2 | Acces[];
}

interface Acces {
  /** What results call it. The default is its profile. */
  name?: string;
  share: string;
  /** Gives the latency and the bandwidth. */
  profile?: '3g' | '4g' | 'dsl' | 'cable' | 'fibre' | 'internet';
  /** One way. */
  latency?: string;
  /** Latency varies by this much either way. */
  jitter?: string;
  /** In each direction. */
  bandwidth?: string;
  /** The chance that a packet is lost, or a frame on ideal. */
  loss?: string;
  /** What may wait in each direction: a size, or a time at the bandwidth. */
  queue?: string;
  /** A file, or { down, up }, sets the capacity. */
  trace?: string | Trace;
  /** Where in its trace it begins. */
  traceStart?: string;
  /** A factor on the trace's rates, such as 95%. */
  traceScale?: string | number;
}

interface Access2 {
  '3g'?: string;
  '4g'?: string;
  dsl?: string;
  cable?: string;
  fibre?: string;
  internet?: string;
}

interface Access {
  /** Gives the latency and the bandwidth. */
  profile?: '3g' | '4g' | 'dsl' | 'cable' | 'fibre' | 'internet';
  /** One way. */
  latency?: string;
  /** Latency varies by this much either way. */
  jitter?: string;
  /** In each direction. */
  bandwidth?: string;
  /** The chance that a packet is lost, or a frame on ideal. */
  loss?: string;
  /** What may wait in each direction: a size, or a time at the bandwidth. */
  queue?: string;
  /** A file, or { down, up }, sets the capacity. */
  trace?: string | Trace;
  /** Where in its trace it begins. */
  traceStart?: string;
  /** A factor on the trace's rates, such as 95%. */
  traceScale?: string | number;
}

interface Reload {
  /** Of those who fail or give up. */
  share: string;
  /** How long they wait before they try again. */
  after: string;
}

interface Seek {
  /** The mean playing time between seeks. */
  every: string;
}

interface Player {
  like: 'hlsjs' | 'dashjs' | 'shaka';
  /** What results call it. */
  name?: string;
  /** For a whole request. */
  timeout?: string;
  firstByteTimeout?: string;
  /** Between bytes. */
  silenceTimeout?: string;
  /** After errors, and after timeouts. */
  retries?: number;
  /** Before the first retry. */
  retryDelay?: string;
  /** Each delay is so many times the one before. */
  backoff?: number;
  maxRetryDelay?: string;
  /** Of each delay, either way. */
  jitter?: string;
  /** After timeouts, if that differs. */
  timeoutRetries?: number;
  manifest?: Manifest;
  playlist?: Manifest;
  segment?: Manifest;
  ownTime?: OwnTime;
  /** The throughput that it assumes at first. */
  startEstimate?: string;
  /** How long it avoids a rendition that has failed. */
  shun?: string;
}

interface OwnTime {
  load?: string;
  parse?: string;
  decode?: string;
  least?: string;
}

interface Manifest {
  /** For a whole request. */
  timeout?: string;
  firstByteTimeout?: string;
  /** Between bytes. */
  silenceTimeout?: string;
  /** After errors, and after timeouts. */
  retries?: number;
  /** Before the first retry. */
  retryDelay?: string;
  /** Each delay is so many times the one before. */
  backoff?: number;
  maxRetryDelay?: string;
  /** Of each delay, either way. */
  jitter?: string;
  /** After timeouts, if that differs. */
  timeoutRetries?: number;
}

interface RankChanges {
  every: string;
  pairs: number;
}

interface Drift {
  every: number;
  distance: number;
}

interface Prefers {
  group: number;
  /** Ranks are dealt in turn to this many groups. */
  of: number;
  share: string;
}

interface RateCurve {
  period: string;
  points: Point[];
}

interface Point {
  at: string;
  factor: number;
}

interface Trace2 {
  file: string;
  format?:
    | 'table'
    | 'jsonl'
    | 'oracleGeneral'
    | 'apache'
    | 'squid'
    | 'cloudfront'
    | 'elb'
    | 's3'
    | 'haproxy'
    | 'akamai'
    | 'bunny'
    | 'twitter'
    | 'movielens';
  id?: string | number;
  size?: string | number;
  time?: string | number;
  client?: string | number;
  host?: string | number;
  method?: string | number;
  status?: string | number;
  range?: string | number;
  /** In a log with a column "node": the one whose rows are read. */
  node?: string | number;
  timeUnit?: 'd' | 's' | 'ms' | 'us' | 'ns';
  /** Groups URLs into videos, as in /vod/{video}/{rendition}/seg-{segment}.ts. */
  pattern?: string;
  /** A longer silence ends a viewing. */
  gap?: string;
  /** So many times the logged audience. */
  scale?: number;
}

interface OriginNode {
  role: 'origin';
  /** A node, or a group. */
  parent?: string;
  /** Stands in while the parent is silent. */
  fallback?: string;
  /** Makes a group: edge becomes edge1, edge2, … */
  count?: number;
  /** The group of a node that is written out by itself. */
  group?: string;
  /** Uses every member of the parent group: hash by video, or spread by viewer. */
  route?: 'hash' | 'spread';
  /** For a community, in place of a parent: CDNs with shares. */
  pathways?: Record<string, unknown> | string;
  /** The machine whose agent starts the node. */
  host?: string;
  /** The cores that the node's container may use. */
  cpus?: number;
  /** The limit of the container's memory. */
  memory?: string;
  /** Its links to its parents and its fallback. */
  link?: Link;
  /** Its links to its siblings. */
  siblingLink?: Link;
  /** The work before a first byte: a time, or { median, p99 }. */
  responseTime?: string | Record<string, unknown>;
  /** How many requests it works on at once. */
  workers?: number;
  /** How many may wait. The rest get 503. */
  backlog?: number;
  /** Its timeouts and retries towards its parent. */
  upstream?: Upstream;
  /** A folder of HLS or DASH media, for gateways. */
  media?: string;
  /** What its skyscraper proxies have in common. */
  skyscraper?: Skyscraper;
}

interface Skyscraper {
  /** K, the segments of a video. */
  segments?: number;
  /** k, how many of them form the leading set. */
  leading?: number;
  /** W, the largest segment, in first segments. */
  width?: number;
  /** The origin's. Requests queue for them. */
  channels?: number;
  /** β, the cost of a proxy's channel, where one of the origin's costs 1. */
  regionalCost?: number;
  /** Whether the plan counts whole clusters, or only what somebody joins. */
  costs?: 'reserved' | 'listened';
  /** Cache what is best for all, or where best responses lead from there. */
  contents?: 'social' | 'selfish';
  /** How long one integer programme may take. */
  timeLimit?: string;
}

interface Upstream {
  /** For a first byte, and between bytes. */
  timeout?: string;
  /** After errors, and after timeouts. */
  retries?: number;
  /** Before the first retry. */
  retryDelay?: string;
  /** Each delay is so many times the one before. */
  backoff?: number;
  maxRetryDelay?: string;
  /** Of each delay, either way. */
  jitter?: string;
  /** To each upstream. Other fetches wait. */
  maxConnections?: number;
  /** The failures in a row at which a parent is left. */
  maxFails?: number;
  /** For how long it is left. */
  failTimeout?: string;
}

interface Link {
  /** One way. */
  latency?: string;
  /** Latency varies by this much either way. */
  jitter?: string;
  /** In each direction. */
  bandwidth?: string;
  /** The chance that a packet is lost, or a frame on ideal. */
  loss?: string;
  /** What may wait in each direction: a size, or a time at the bandwidth. */
  queue?: string;
  /** A file, or { down, up }, sets the capacity. */
  trace?: string | Trace;
  /** Where in its trace it begins. */
  traceStart?: string;
  /** A factor on the trace's rates, such as 95%. */
  traceScale?: string | number;
  /** ideal, tcp, or the settings of tcp. */
  transport?: 'ideal' | 'tcp' | Transport;
}

interface Transport {
  congestion?: 'cubic' | 'bbr';
  /** The handshake takes one more round trip, and carries a certificate. */
  tls?: boolean;
  /** In packets. */
  initialWindow?: number;
  /** How long an idle connection is kept. With 0s every request opens one. */
  keepAlive?: string;
  /** As in Linux, an idle connection loses its window. Video servers often turn this off. */
  slowStartAfterIdle?: boolean;
}

interface Trace {
  /** For both directions. */
  file?: string;
  down?: string;
  up?: string;
  /** A table's column with the throughput down. */
  column?: string | number;
  /** The same for the way up. */
  upColumn?: string | number;
  /** Of the throughput, such as kbps or MB/s. */
  unit?: string;
  timeColumn?: string | number;
  /** In place of times: how long each row lasts. */
  durationColumn?: string | number;
  /** Of the times or durations, such as ms. */
  timeUnit?: string;
}

interface Catalog {
  videos?: number;
  /** Live channels, whose blocks appear as time passes. */
  channels?: number;
  /** Lengths are drawn uniformly from this range. */
  length?: Length;
  /** Videos one by one, most popular first. `videos` and `length` may add others. */
  assets?: Asset[];
  /** The bit rates of the renditions, in place of `bitrate`. */
  ladder?: string[];
  /** The playing rate of a video. */
  bitrate?: string;
  /** The playing time of a block, the unit of transfer. */
  block?: string;
  /** The standard deviation of segments' sizes. */
  variation?: string;
  /** The bit rate of a separate audio track, which players load. */
  audio?: string;
  /** Real segment sizes: Sabre's JSON, or HLS or DASH media. */
  sizes?: string;
  /** The start of a video, which proxies treat apart. */
  prefix?: string;
  /** Each version's size as a share of the original, which comes first. */
  versions?: string[];
}

interface Asset {
  length: string;
  bitrate?: string;
}

interface Length {
  min: string;
  max: string;
  step?: string;
}
