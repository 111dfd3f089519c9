// How `replay` plays one community's viewers: segment by segment, or below the papers' roles all at once.
import { Heap } from '../../../model/heap.js';
import { mayKnowVideo } from '../../../model/object-cache/policies.js';
import { isVideoSegment, objectOf, seriesBytes } from '../../../model/object-name.js';
import type { Viewing } from '../../../model/workload/arrivals.js';
import { bytesOfRange, forEachRun, indexAt } from '../../../model/workload/segment-range.js';
import type { CommunitySnapshot } from '../../../services/roles/community/community.js';
import { SessionEstimator } from '../../../services/roles/community/session-estimate.js';
import { leavingMs, requestsBy } from '../../../services/roles/community/steady-requests.js';
import { hitBytesOf } from '../../../services/roles/holding.js';
import { Outcome } from '../../../services/roles/outcome.js';
import {
  communitiesOf,
  isAdaptive,
  isLogged,
  requestId,
  type CommunitySpec,
  type World,
} from '../../../services/world.js';
import type { CacheSettings } from '../../../topology/roles/cache.js';
import { nodesOfRole } from '../../../topology/scenario.js';
import { countsBySegment } from '../../../topology/upstreams.js';
import { evaluate } from '../../inputs/own-policy/evaluate.js';
import { NO_SOURCE, type RequestRow } from '../../results/result.js';
import type { Client, DeciderTree, Hop } from './decider-tree.js';
import { renditionsOf, sessionOf, type Session } from './sessions.js';

interface Lane {
  node: CommunitySpec;
  pathOf(video: number, serial: number): readonly Hop[];
  isBySegment: boolean;
  /** For adaptive viewers. */
  estimator: SessionEstimator | undefined;
  serial: number;
  /** Those of the warm-up who may still be watching at its end. */
  watching: Set<Viewer>;
}

export interface Viewer extends Client {
  lane: Lane;
  viewing: Viewing;
  /** Unless it comes in the warm-up. It is complete once there are no more `requests`. */
  row: RequestRow | undefined;
  requests: Session | undefined;
}

export interface ViewersSetup {
  /** Whether a network takes over at time 0, so that viewers get no further. */
  isWarmUp: boolean;
  /** If not, most viewers need no id. */
  namesAll: boolean;
}

export class Viewers {
  private readonly lanes: Lane[];
  /** By the time of their next request. */
  private readonly due = new Heap<Viewer>();
  /** Whether anything depends on what the papers' roles have really stored. */
  private readonly fillsStores: boolean;
  private readonly policiesSeeSessions: boolean;
  private readonly untilMs: number;

  constructor(
    private readonly world: World,
    private readonly tree: DeciderTree,
    private readonly setup: ViewersSetup,
  ) {
    const { catalog } = tree;
    this.lanes = communitiesOf(world.scenario).map((node) => ({
      node,
      pathOf: tree.pathsOf(node),
      isBySegment:
        countsBySegment(world.scenario, node) ||
        node.settings.player !== undefined ||
        isLogged(node.settings),
      estimator: isAdaptive(node.settings)
        ? new SessionEstimator({ world, catalog, evaluate }, node)
        : undefined,
      serial: 0,
      watching: new Set(),
    }));
    this.policiesSeeSessions = nodesOfRole<CacheSettings>(world.scenario, 'cache').some(
      ({ settings }) => mayKnowVideo(settings.policy),
    );
    this.untilMs = setup.isWarmUp ? 0 : Infinity;
    this.fillsStores = setup.isWarmUp || this.lanes.some(({ isBySegment }) => isBySegment);
  }

  /** When a viewer next asks for a segment. */
  get nextMs(): number {
    return this.due.leastPriority;
  }

  arrive(community: number, viewing: Viewing, isMeasured: boolean): Viewer {
    const { world, setup, tree } = this;
    const lane = this.lanes[community]!;
    const { name, settings } = lane.node;
    const serial = lane.serial++;
    const isNamed =
      lane.estimator !== undefined ||
      this.policiesSeeSessions ||
      (isMeasured ? setup.namesAll : setup.isWarmUp);
    const session = isNamed ? requestId(world, name, serial) : '';
    const row = isMeasured ? emptyRow(session, name, viewing) : undefined;
    const path = lane.pathOf(viewing.video, serial);
    const viewer: Viewer = { name, session, path, lane, viewing, row, requests: undefined };
    if (setup.isWarmUp) lane.watching.add(viewer);
    if (!lane.isBySegment) this.playAtOnce(viewer);
    else {
      const estimate = lane.estimator?.begin(session, viewing);
      viewer.requests = sessionOf(tree.catalog, viewing, settings.bufferSegments, estimate);
      const player = estimate?.setup.player;
      if (player && row) row.player = player.name;
      this.schedule(viewer);
    }
    return viewer;
  }

  /** Plays the request that is due first. */
  requestNext(): void {
    const { tree } = this;
    const viewer = this.due.pop()!;
    const { row } = viewer;
    const requests = viewer.requests!;
    const { index, nextMs: atMs, note } = requests;
    const viewing = note && { ...note, atMs };
    tree.isMeasuring = row !== undefined;
    const object = objectOf(requests, index);
    const { source, isHit } = tree.request(viewer, object, atMs, viewing);
    if (row && requests.isWhole) {
      const bytes = seriesBytes(tree.catalog, object, index, index + 1);
      if (isVideoSegment(object)) noteStart(row, object.rendition, source);
      row.bytes += bytes;
      if (isHit) row.hitBytes += bytes;
    }
    requests.advance();
    this.schedule(viewer);
  }

  /** By community. */
  snapshot(): [string, CommunitySnapshot][] {
    return this.lanes.map(({ node, watching }) => [
      node.name,
      [...watching].map(({ session: id, viewing }) => ({ id, viewing })),
    ]);
  }

  private schedule(viewer: Viewer): void {
    const { nextMs, endMs } = viewer.requests!;
    if (nextMs < Infinity) this.due.push(nextMs, viewer);
    else this.finish(viewer, endMs);
  }

  private finish(viewer: Viewer, endMs: number): void {
    viewer.requests = undefined;
    if (endMs <= 0) viewer.lane.watching.delete(viewer);
  }

  /** To the papers' roles, each rendition that an adaptive viewer takes is a viewing of its own. */
  private playAtOnce(viewer: Viewer): void {
    const { tree, untilMs } = this;
    const { catalog } = tree;
    const { lane, viewing, row } = viewer;
    const estimate = lane.estimator?.begin(viewer.session, viewing);
    for (const part of estimate ? renditionsOf(estimate, viewing, untilMs) : [viewing]) {
      const outcome = new Outcome(catalog, part);
      tree.isMeasuring = row !== undefined;
      tree.decide(viewer, part, outcome);
      if (this.fillsStores) this.fillStores(viewer, part);
      if (!row) continue;
      const bytes = bytesOfRange(catalog, part);
      const hitBytes = hitBytesOf(
        outcome.heldBytes,
        bytes,
        catalog.data.renditionShares[part.rendition],
      );
      noteStart(row, part.rendition, outcome.prefixFrom ?? 'origin');
      row.bytes += bytes;
      row.hitBytes += hitBytes;
    }
    this.finish(viewer, estimate?.endMs ?? leavingMs(catalog, viewing));
  }

  private fillStores(viewer: Viewer, part: Viewing): void {
    const { tree, untilMs } = this;
    const { estimator, node } = viewer.lane;
    const isCutShort = !estimator && leavingMs(tree.catalog, part) > untilMs;
    const end = isCutShort
      ? indexAt(part, requestsBy(tree.catalog, part, node.settings.bufferSegments, untilMs) - 1) + 1
      : part.segments;
    tree.isMeasuring = false;
    forEachRun(part, (from, to) => tree.pull(viewer, part, from, to, part.atMs), end);
  }
}

function emptyRow(id: string, community: string, { video, rendition, atMs }: Viewing): RequestRow {
  return {
    id,
    community,
    video,
    version: rendition,
    arrivalMs: atMs,
    prefixFrom: NO_SOURCE,
    startupMs: null,
    stalls: null,
    stallMs: null,
    outcome: 'failed',
    bytes: 0,
    hitBytes: 0,
    retries: null,
  };
}

/** The first video that comes starts the viewer. */
function noteStart(row: RequestRow, rendition: number, source: string): void {
  if (row.outcome === 'started') return;
  row.outcome = 'started';
  row.version = rendition;
  row.prefixFrom = source;
}
