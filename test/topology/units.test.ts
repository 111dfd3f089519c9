import { expect, test } from 'vitest';
import {
  BANDWIDTH,
  FREQUENCY,
  SHARE,
  SIZE,
  TIME,
  orBlocks,
  parseQuantity,
} from '../../topology/units.js';

test.each([
  [
    BANDWIDTH,
    187.5,
    [
      '1.5Mbps',
      '1.5 Mbps',
      '1.5mbps',
      '1.5 Mbit/s',
      '1.5Mb/s',
      '1500kbps',
      '187.5kB/s',
      '1.5\u00a0Mbps',
    ],
  ],
  [SIZE, 4e10, ['40GB', '40 GB', '40000MB', '320Gbit', '4e10 bytes']],
  [SIZE, 2 ** 32, ['4GiB', '4096 MiB']],
  [orBlocks(SIZE, 1000), 32_000, ['32 blocks', '32blocks', '32 Blocks', '32kB']],
  [TIME, 90_000, ['90s', '1.5min', '1.5 minutes', '90_000ms', ' 90 S ']],
  [FREQUENCY, 0.005, ['5/s', '300/min', '5 per second']],
  [SHARE, 0.1, ['10%', '10 %']],
])('spellings of one quantity agree: %#', (dimension, value, spellings) => {
  expect(spellings.map((text) => parseQuantity(text, dimension))).toEqual(
    spellings.map(() => value),
  );
});

test.each([
  [SIZE, '10mb', /bits or bytes.*MB for bytes or Mbit for bits/],
  [SIZE, '10Gb', /bits or bytes/],
  [BANDWIDTH, '10mb/s', /bits or bytes/],
  [BANDWIDTH, '10MBPS', /bits or bytes/],
  [BANDWIDTH, '1,5Mbps', /ambiguous/],
  [BANDWIDTH, '10MB', /not a unit of bit rate/],
  [TIME, 80, /needs a unit. Write 80ms/],
  [TIME, '5m', /not a unit of time/],
  [TIME, null, /Expected a time/],
])('refuses what it would have to guess: %#', (dimension, text, message) => {
  expect(() => parseQuantity(text, dimension)).toThrow(message);
});
