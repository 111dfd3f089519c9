// Reads what the roles with shared channels have put into a result.
import { numberAt } from './figures.js';
import type { Result } from './result.js';
import type { Figure } from './values.js';

/** The figures that nodes give both under `predicted` and under `measured`. */
const QUANTITIES = [
  { key: 'backboneMbps', name: 'From the origin', unit: 'Mbps' },
  { key: 'proxyMbps', name: 'To viewers', unit: 'Mbps' },
  { key: 'reservedChannels', name: 'Reserved', unit: 'channels' },
  { key: 'listenedChannels', name: 'Listened to', unit: 'channels' },
] as const;

export interface Prediction {
  node: string;
  /** With its unit. */
  label: string;
  unit: (typeof QUANTITIES)[number]['unit'];
  predicted: number;
  measured: Figure;
  /** As a share of `predicted`. */
  difference: Figure;
}

export function predictionsIn({ nodes }: Result): Prediction[] {
  return Object.entries(nodes).flatMap(([node, figures]) =>
    QUANTITIES.flatMap(({ key, name, unit }) => {
      const predicted = numberAt(figures, 'predicted', key);
      if (predicted === null) return [];
      const measured = numberAt(figures, 'measured', key);
      const difference = predicted > 0 && measured !== null ? measured / predicted - 1 : null;
      return [{ node, label: `${name} (${unit})`, unit, predicted, measured, difference }];
    }),
  );
}
