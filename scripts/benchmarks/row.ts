/** One line of the benchmark table. All figures carry their units. */
export interface Row {
  what: string;
  /** What it is compared with, measured in the same run. */
  baseline?: string;
  target: string;
  measured: string;
  met: boolean;
}
