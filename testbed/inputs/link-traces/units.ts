// The units that a column's name, or a cell, may give.

/** `scale` gives milliseconds, or bytes in a millisecond. */
export interface Unit {
  name: string;
  scale: number;
  /** It names no time, as in `bytes`, and so may be what came in a row's interval. */
  isAmount?: boolean;
}

export const SECONDS: Unit = { name: 'seconds', scale: 1000 };
const TIME_UNITS: [RegExp, Unit][] = [
  [/\b(ns|nsecs?|nanos(econds?)?)\b/, { name: 'nanoseconds', scale: 1e-6 }],
  [/\b(us|usecs?|micros(econds?)?)\b/, { name: 'microseconds', scale: 1e-3 }],
  [/\b(ms|msecs?|millis(ecs?|econds?)?)\b/, { name: 'milliseconds', scale: 1 }],
  [/\b(mins?|minutes?)\b/, { name: 'minutes', scale: 60_000 }],
  [/\b(h|hrs?|hours?)\b/, { name: 'hours', scale: 3_600_000 }],
  [/\b(s|secs?|seconds?)\b/, SECONDS],
];

const PREFIXES: Record<string, [symbol: string, factor: number]> = {
  ...{ '': ['', 1], k: ['k', 1e3], m: ['M', 1e6], g: ['G', 1e9] },
  ...{ ki: ['Ki', 2 ** 10], mi: ['Mi', 2 ** 20], gi: ['Gi', 2 ** 30] },
};
const PER = '(?: ?(?:per|p))? ?(s|secs?|seconds?|ms|min|minute)';
const RATE = new RegExp(
  `\\b(?:(kilo|mega|giga|kibi|mebi|gibi|[kmg]i?) ?)?(?:(bits?|bytes?|octets?)(?:${PER})?|b${PER})\\b`,
);

/** A name in lower case, with spaces for its punctuation. A capital B has become `byte`. */
export function wordsOf(name: string): string {
  return (
    name
      .replace(/[µμ]/g, 'u')
      // In one case throughout, a binary prefix is more likely that of bytes.
      .replace(/\b(?:([kmg])ib|([KMG])IB)\b/g, '$1$2ibyte')
      .replace(/(?<=[kKMG]i?)B(?=its?|ytes?)/g, 'b')
      .replace(
        /(?<=[kKMG]i?|(?<![A-Za-z]))B(?=\s*\/|ps|[_ ](?:per|s))|(?<=[kKMG]i?)B(?![A-Za-z])/g,
        'byte',
      )
      .replace(/([a-z])([A-Z])/g, '$1 $2')
      .toLowerCase()
      .replace(/(?<=[a-z]{2})(?=[kmg]bps)/, ' ')
      .replace(/[^a-z]+/g, ' ')
      .trim()
  );
}

export function timeUnitIn(words = ''): Unit | undefined {
  return TIME_UNITS.find(([form]) => form.test(words))?.[1];
}

export function rateUnitIn(words = ''): Unit | undefined {
  // Puffer's `delivery_rate`. A `bit rate` says nothing of its unit.
  const match = RATE.exec(
    words.replace(/\bdelivery rate$/, 'bytes s').replace(/\bbit rate\b/, 'rate'),
  );
  if (!match) return undefined;
  const [, prefix = '', noun = 'bit', per = match[4]] = match;
  const [symbol, factor] =
    PREFIXES[prefix.length > 2 ? prefix[0]! + (prefix.endsWith('bi') ? 'i' : '') : prefix]!;
  const isBits = noun.startsWith('bit');
  const time = timeUnitIn(per) ?? SECONDS;
  const amount = isBits ? `${symbol}bit` : symbol === '' ? 'bytes' : `${symbol}B`;
  return {
    name: `${amount}/${time === SECONDS ? 's' : per!}`,
    scale: factor / (isBits ? 8 : 1) / time.scale,
    isAmount: per === undefined,
  };
}

/** Of text that is a unit of rate and nothing else. */
export function rateUnitOf(text: string): Unit | undefined {
  const words = wordsOf(text);
  return RATE.exec(words)?.[0] === words && !/\d/.test(text) ? rateUnitIn(words) : undefined;
}

export const MBPS = rateUnitIn('mbps')!;
export const KBPS = rateUnitIn('kbps')!;
