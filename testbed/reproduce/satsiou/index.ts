import { ensure } from '../../../model/collections.js';
import { ScenarioSource } from '../../../topology/source.js';
import { presetText } from '../../files/presets.js';
import type { Result } from '../../results/result.js';
import { RunError } from '../../run-error.js';
import type { Outcome } from '../../sweep/order.js';
import { runInPool } from '../../sweep/pool.js';
import type { Paper, Reproduction } from '../paper.js';
import { Evidence } from './evidence.js';
import { chartOf, setupsAlong } from './figure.js';
import { keyOf, metricOf, overridesOf, type Samples, type Setup } from './setup.js';
import { singleClaims } from './single-claims.js';
import { SINGLE_SECTIONS } from './single-figures.js';
import { treeClaims } from './tree-claims.js';
import { TREE_SECTIONS } from './tree-figures.js';

const SEEDS = [1, 2, 3];
const SECTIONS = [...SINGLE_SECTIONS, ...TREE_SECTIONS];

/** Each once, however many figures show it. The claims need no others. */
export function distinctSetups(): Setup[] {
  const setups = SECTIONS.flatMap(({ figures }) => figures).flatMap(({ range, curves }) =>
    curves.flatMap(({ setup }) => setupsAlong(range, setup)),
  );
  return [...new Map(setups.map((setup) => [keyOf(setup), setup])).values()];
}

export async function simulate(
  setups: Setup[],
  progress: (share: number) => void,
  signal: AbortSignal,
): Promise<Samples> {
  const scenarios = setups.map((setup) => ({
    key: keyOf(setup),
    data: new ScenarioSource(presetText(setup.preset), setup.preset, overridesOf(setup)).data,
  }));
  const tasks = SEEDS.flatMap((seed, index) =>
    scenarios.map(({ key, data }) => ({
      key,
      index,
      order: { scenario: { ...data, seed }, engine: 'replay' as const },
    })),
  );
  const results = new Map<string, Result[]>();
  let done = 0;
  const keep = ({ key, index }: (typeof tasks)[number], outcome: Outcome): void => {
    if ('error' in outcome) throw new RunError(`${key}: ${outcome.error}`);
    ensure(results, key, () => [])[index] = outcome.result;
    progress(++done / tasks.length);
  };
  await runInPool(tasks, keep, signal);
  signal.throwIfAborted();
  return (setup, metric, community) =>
    results.get(keyOf(setup))!.map((result) => metricOf(result, metric, community));
}

export function reproductionFrom(samples: Samples): Reproduction {
  const evidence = new Evidence(samples);
  return {
    method:
      `${distinctSetups().length} scenarios on the replay engine, each from cold caches, with ` +
      `100,000 requests a community and at seeds ${SEEDS.join(', ')}. Claims are judged by the ` +
      'means over the seeds; plots add 95% confidence intervals. A gain or a cut is a share of ' +
      'the figure that it improves on.',
    claims: [...singleClaims(evidence), ...treeClaims(evidence)],
    panels: SECTIONS.map((section) => ({
      ...section,
      figures: section.figures
        .map((figure) => chartOf(figure, samples))
        .sort((a, b) => a.title.localeCompare(b.title, 'en', { numeric: true })),
    })),
  };
}

export const paper: Paper = {
  citation:
    'Anna Satsiou, "Frequency-Based Cache Management Policies for Collaborative and ' +
    'Non-Collaborative Topologies of Segment Based Video Caching Proxies", M.Sc. thesis, ' +
    'Technical University of Crete, 2004.',
  reproduce: async (progress, signal) =>
    reproductionFrom(await simulate(distinctSetups(), progress, signal)),
};
