import type * as z from 'zod';
import { readWith, section } from './fields.js';
import { InputError } from './input-error.js';
import type { Prices } from './scenario.js';
import { BANDWIDTH, SIZE, parseQuantity, type Dimension } from './units.js';

/** Such as `0.05/GB`, read as the price of the dimension's base unit. */
function pricePer(dimension: Dimension, example: string): z.ZodType<number, string> {
  return readWith((input) => {
    const [, amount, unit] =
      /^\s*(\d+\.?\d*|\.\d+)\s*\/\s*(\S.*)$/.exec(typeof input === 'string' ? input : '') ?? [];
    if (amount === undefined || unit === undefined) {
      throw new InputError(`Expected a price without a currency, and a unit, such as ${example}.`);
    }
    const size = parseQuantity(/^[\d.]/.test(unit) ? unit : `1${unit}`, dimension);
    if (size === 0) throw new InputError(`A price is for more than ${unit}. Write ${example}.`);
    return Number(amount) / size;
  });
}

const priceOfOne = readWith((input) => {
  if (typeof input === 'number' && input >= 0) return input;
  throw new InputError('Expected a price without a currency, such as 80.');
}).meta({ type: 'number' });

export const pricesSchema: z.ZodType<Prices> = section({
  originEgress: pricePer(SIZE, '0.05/GB').optional().describe('Of video that leaves an origin.'),
  cacheTraffic: pricePer(SIZE, '0.01/GB').optional().describe('Of video between caches.'),
  storage: pricePer(SIZE, '0.10/GB').optional().describe('Of capacity in caches, for a month.'),
  linkCapacity: pricePer(BANDWIDTH, '200/Gbps').optional().describe('Of each link, for a month.'),
  servers: priceOfOne.optional().describe('Of each origin and cache, for a month.'),
  workers: priceOfOne.optional().describe("Of each of a server's workers, for a month."),
}).refine(
  (prices) => Object.keys(prices).length > 0,
  'Give at least one price, such as "storage: 0.10/GB".',
);
