export const MBPS_PER_BYTE_PER_MS = 0.008;

export function toMbps(bytesPerMs: number): number {
  return bytesPerMs * MBPS_PER_BYTE_PER_MS;
}

function scaled(value: number, steps: [size: number, unit: string][]): string {
  const [size, unit] = steps.find(([step]) => Math.abs(value) >= step) ?? steps.at(-1)!;
  return `${Number((value / size).toPrecision(3))} ${unit}`;
}

export function formatDuration(ms: number): string {
  return scaled(ms, [
    [86_400_000, 'days'],
    [3_600_000, 'h'],
    [60_000, 'min'],
    [1000, 's'],
    [1, 'ms'],
  ]);
}

export function formatBytes(bytes: number): string {
  return scaled(bytes, [
    [1e12, 'TB'],
    [1e9, 'GB'],
    [1e6, 'MB'],
    [1e3, 'kB'],
    [1, 'B'],
  ]);
}

export function formatBandwidth(bytesPerMs: number): string {
  return scaled(bytesPerMs * 8000, [
    [1e9, 'Gbps'],
    [1e6, 'Mbps'],
    [1e3, 'kbps'],
  ]);
}

export function formatCount(count: number): string {
  return Math.round(count).toLocaleString('en-US');
}

export function formatShare(share: number): string {
  return `${(100 * share).toFixed(1)}%`;
}

/** Without a currency, since prices have none. */
export function formatMoney(amount: number): string {
  if (Math.abs(amount) >= 100) return formatCount(amount);
  return Math.abs(amount) >= 1 ? amount.toFixed(2) : String(Number(amount.toPrecision(3)));
}
