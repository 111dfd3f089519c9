// What a month like this run would cost, at the scenario's prices.
import { ratio, sum } from '../../model/statistics.js';
import type { LinkTally } from '../../services/runtime/records.js';
import type { World } from '../../services/world.js';
import { formatBandwidth, formatBytes, formatCount } from '../../topology/format.js';
import { capacityBytesPerMs } from '../../topology/link-traces.js';
import { specOf } from '../../topology/roles/index.js';
import { findNode, type NodeSpec, type Prices } from '../../topology/scenario.js';
import { numberAt } from './figures.js';
import { talliesFromOrigins } from './links.js';
import type { Measurements } from './measurements.js';
import type { CostItem, Result } from './result.js';
import { roundMean, type Figure } from './values.js';

/** A twelfth of a year, as hosts bill it. */
const MONTH_MS = 730 * 3_600_000;

interface Usage {
  world: World;
  measurements: Measurements;
  result: Result;
}

interface ItemEntry {
  title: string;
  /** It goes by what viewers ask for, and so can fall as the design grows. */
  isTraffic?: true;
  format(amount: number): string;
  /** In the base unit of its price. */
  amountOf(usage: Usage): Figure;
}

const isCache = (node: NodeSpec): boolean => specOf(node).position === 'inner';

/** Only while viewers arrive: a run that then drags on would otherwise look cheaper. */
function bytesPerMonth({ world, measurements }: Usage, tallies: LinkTally[]): Figure {
  const steps = Math.ceil(world.arrivalsEndMs / world.timelineStepMs);
  const bytes = tallies.flatMap(({ bytesByStep }) =>
    [...bytesByStep].map(([step, stepBytes]) => (step >= 0 && step < steps ? stepBytes : 0)),
  );
  const spanMs = Math.min(measurements.elapsedMs, steps * world.timelineStepMs);
  return ratio(sum(bytes) * MONTH_MS, spanMs);
}

function originEgress(usage: Usage): Figure {
  const { world, measurements, result } = usage;
  if (result.engine !== 'replay')
    return bytesPerMonth(usage, talliesFromOrigins(world.scenario, measurements));
  const { originBytes } = result.totals;
  return originBytes === null ? null : ratio(originBytes * MONTH_MS, result.measuredMs);
}

/** `replay` has no links, but what a `cache` missed came from its parent. */
function cacheTraffic(usage: Usage): Figure {
  const { world, measurements, result } = usage;
  const caches = world.scenario.nodes.filter(isCache);
  if (result.engine !== 'replay') {
    const names = new Set(caches.map(({ name }) => name));
    const links = caches.flatMap(({ name }) => [...measurements.node(name).links]);
    return bytesPerMonth(
      usage,
      links.flatMap(([to, tally]) => (names.has(to) ? tally : [])),
    );
  }
  if (caches.length > 1 && !caches.every(({ traits }) => traits.countsBySegment)) return null;
  const missedBytes = caches
    .filter(({ parent }) => isCache(findNode(world.scenario, parent)!))
    .map(({ name }) => measurements.node(name).exchanges.servedBytes.miss);
  return ratio(sum(missedBytes) * MONTH_MS, result.measuredMs);
}

/** A proxy that follows a plan has no capacity but what the plan fills. */
function storageOf({ name, settings }: NodeSpec, { nodes }: Result): number {
  return (
    numberAt(settings, 'capacityBytes') ??
    numberAt(nodes, name, 'capacityBytes') ??
    numberAt(nodes, name, 'storedBytes') ??
    0
  );
}

export const COST_ITEMS: Record<keyof Prices, ItemEntry> = {
  originEgress: {
    title: 'Origin egress',
    isTraffic: true,
    format: formatBytes,
    amountOf: originEgress,
  },
  cacheTraffic: {
    title: 'Traffic between caches',
    isTraffic: true,
    format: formatBytes,
    amountOf: cacheTraffic,
  },
  storage: {
    title: 'Storage',
    format: formatBytes,
    amountOf: ({ world, result }) =>
      sum(world.scenario.nodes.filter(isCache).map((node) => storageOf(node, result))),
  },
  linkCapacity: {
    title: 'Link capacity',
    format: formatBandwidth,
    // A link that goes round a node runs over the links to that node.
    amountOf: ({ world }) =>
      sum(
        world.scenario.links
          .filter(({ via }) => via === undefined)
          .map((link) => capacityBytesPerMs(link, 'down'))
          .filter(Number.isFinite),
      ),
  },
  servers: {
    title: 'Servers',
    format: formatCount,
    amountOf: ({ world }) => world.scenario.nodes.filter(({ traits }) => !traits.hasViewers).length,
  },
  workers: {
    title: 'Workers',
    format: formatCount,
    amountOf: ({ world }) =>
      sum(
        world.scenario.nodes
          .flatMap(({ server, settings }) => [
            server?.workers ?? 0,
            numberAt(settings, 'workers') ?? 0,
          ])
          .filter(Number.isFinite),
      ),
  },
};

/** Puts the items and their total into the result, if the scenario has prices. */
export function addCosts(usage: Usage): void {
  const { world, result } = usage;
  const { prices } = world.scenario;
  if (!prices) return;
  const costs = (Object.keys(COST_ITEMS) as (keyof Prices)[]).flatMap((item): CostItem[] => {
    const price = prices[item];
    if (price === undefined) return [];
    const amount = COST_ITEMS[item].amountOf(usage);
    return [{ item, amount, costPerMonth: roundMean(amount === null ? null : amount * price) }];
  });
  const unknown = costs.filter(({ amount }) => amount === null).map(({ item }) => item);
  result.costs = costs;
  result.totals.costPerMonth =
    unknown.length > 0 ? null : roundMean(sum(costs.map(({ costPerMonth }) => costPerMonth!)));
  if (unknown.length > 0 && result.measuredMs > 0) {
    result.caveats?.push(
      `There is no costPerMonth, since replay cannot count ${unknown.join(' or ')} for these roles. Use --engine sim.`,
    );
  }
}
