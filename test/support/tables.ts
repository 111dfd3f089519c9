import { readFileSync } from 'node:fs';
import { fixture } from './scenarios.js';

/** The rows of a fixture of tab-separated measurements, by the names in its header. */
export function readTable(name: string) {
  const [header, ...rows] = readFileSync(fixture(name), 'utf8')
    .trim()
    .split('\n')
    .map((line) => line.split('\t'));
  const valueOf = (cell = '') => (cell !== '' && Number.isFinite(+cell) ? +cell : cell);
  return rows.map((row) => Object.fromEntries(header.map((key, at) => [key, valueOf(row[at])])));
}

export const median = (values: number[]) =>
  values.toSorted((a, b) => a - b)[Math.ceil(values.length / 2) - 1];
