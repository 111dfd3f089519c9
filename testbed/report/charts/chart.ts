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
