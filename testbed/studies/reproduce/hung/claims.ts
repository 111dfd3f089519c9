// The paper's plots have no figures in its text, so every claim is one of direction.
import type { Estimate } from '../../../../model/confidence.js';
import { claimThat, type Claim } from '../paper.js';
import {
  leadOf,
  overDiversities,
  overSkews,
  type Metric,
  type Samples,
  type Setup,
} from './runs.js';

const points = (share: number): string =>
  `${share < 0 ? '−' : '+'}${Math.abs(100 * share).toFixed(1)}`;

function rangeOf(leads: Estimate[]): string {
  const means = leads.map(({ mean }) => mean);
  return `${points(Math.min(...means))} to ${points(Math.max(...means))} points`;
}

function everyLead(id: string, statement: string, paper: string, leads: Estimate[]): Claim {
  const held = leads.filter(({ mean }) => mean > 0).length;
  const measured = `in ${held} of ${leads.length} (${rangeOf(leads)})`;
  const evidence = { paper, measured, criterion: 'in every case' };
  return claimThat(`hung.${id}`, statement, evidence, held === leads.length);
}

export function claimsFrom(samples: Samples): Claim[] {
  const leadsOverAe = (setups: Setup[], metric: Metric): Estimate[] =>
    setups.map((setup) => leadOf(samples, setup, { ...setup, policy: 'ae' }, metric));
  const bySkew = overSkews('mpr');
  const byDiversity = overDiversities('mpr');
  const steps = bySkew
    .slice(1)
    .map((setup, index) => leadOf(samples, setup, bySkew[index]!, 'exactHitRatio'));
  const change = leadOf(samples, byDiversity.at(-1)!, byDiversity[0]!, 'exactHitRatio');
  const { low = -Infinity, high = Infinity } = change;
  return [
    everyLead('hits-rise-with-skew', "MPR's exact hits rise with θ.", 'at each step', steps),
    everyLead(
      'mpr-hits-over-skews',
      'MPR has more exact hits than AE at every θ.',
      'consistently',
      leadsOverAe(bySkew, 'exactHitRatio'),
    ),
    everyLead(
      'mpr-hits-over-diversities',
      'MPR has more exact hits than AE at every Φ.',
      'consistently',
      leadsOverAe(byDiversity, 'exactHitRatio'),
    ),
    everyLead(
      'mpr-maximises-profit',
      'MPR maximises profit, so it saves more delay than the greedy AE.',
      'optimal',
      leadsOverAe(bySkew, 'delaySavingRatio'),
    ),
    claimThat(
      'hung.hits-fall-with-diversity',
      "MPR's exact hits fall as Φ grows from 100 to 500.",
      {
        paper: 'slightly',
        measured: `${points(change.mean)} points (${points(low)} to ${points(high)})`,
        criterion: 'the 95% interval is below 0',
      },
      high < 0,
    ),
  ];
}
