import type { Roles } from '../../services/roles/role.js';
import type { World } from '../../services/world.js';
import { isContainer } from '../../topology/container.js';
import { figuresAt } from '../../topology/expectations.js';
import { suggest, type Problem } from '../../topology/input-error.js';
import { buildResult } from './build-result.js';
import { Measurements } from './measurements.js';
import { Tallies } from './tallies.js';

/** Below these, which keys exist is known only after the run. */
const OPEN_ENDED =
  /^((nodes|groups)\.[^.]+|timeline|faults|slowestStarts|.*\.byPrefixFrom|.*\.bytesByTraffic|.*\.responses)$/;

function objectionToPath(blank: unknown, path: string[]): string | undefined {
  let value = blank;
  for (const [depth, key] of path.entries()) {
    const above = path.slice(0, depth).join('.');
    if (OPEN_ENDED.test(above)) return undefined;
    if (!isContainer(value)) return `${above} is a single figure, with nothing below it.`;
    if (!Object.hasOwn(value, key)) {
      return `${above || 'The result'} has no "${key}". ${suggest(key, Object.keys(value))}`;
    }
    value = value[key];
  }
  return isContainer(value)
    ? `Name one figure of ${path.join('.')}: ${Object.keys(value).join(', ')}.`
    : undefined;
}

/** Tries each condition's path on an empty result, so that a typing slip does not cost a run. */
export function checkExpectations(world: World, roles: Roles): Problem[] {
  if (world.scenario.expect.length === 0) return [];
  const blank = buildResult({
    world,
    roles,
    engine: 'sim',
    faults: [],
    measurements: new Measurements(),
    tallies: new Tallies(world, true),
    rows: [],
    partial: false,
    error: null,
  });
  return world.scenario.expect.flatMap(({ path }, index) => {
    const message = figuresAt(blank, path)
      .map((figure) => objectionToPath(blank, figure))
      .find(Boolean);
    return message === undefined ? [] : [{ path: ['expect', index], message }];
  });
}
