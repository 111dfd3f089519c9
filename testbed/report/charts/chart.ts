// Charts and tables as plain data, so that whoever has figures need not know how they are drawn.

export interface Axis {
  /** With the unit, as in "Start-up delay (ms)". */
  label: string;
  log?: boolean;
}

export interface Point {
  /** Text makes the axis one of categories. */
  x: number | string;
  y: number;
  /** The ends of a 95% confidence interval. */
  low?: number;
  high?: number;
}

export interface Series {
  name: string;
  points: Point[];
}

export interface Chart {
  kind: 'lines' | 'bars' | 'stacked-bars';
  title: string;
  x: Axis;
  y: Axis;
  series: Series[];
  /** Its series differ in more than colour. */
  isForPrint?: boolean;
}

/** The title, without what the y axis says already. */
export function headingOf({ title, y }: Chart): string {
  if (title === y.label) return '';
  return title.startsWith(`${y.label}, `) ? title.slice(y.label.length + 2) : title;
}

/** Why axes would stand empty, if they would. */
export function whyEmpty({ series }: Chart): string | undefined {
  const values = series
    .flatMap(({ points }) => points)
    .flatMap(({ y, low = y, high = y }) => [y, low, high].filter(Number.isFinite));
  if (values.length === 0) return 'Nothing was measured.';
  return values.every((value) => value === 0) ? 'Every value is zero.' : undefined;
}

export interface Table {
  kind: 'table';
  title: string;
  /** With their units. */
  columns: string[];
  rows: (string | number | null)[][];
}

/** A titled part of a page. All its text is plain text. */
export interface Panel {
  title: string;
  /** A sentence or two on how to read it. */
  caption: string;
  figures: (Chart | Table)[];
}
