export type CsvCell = string | number | null | undefined;

/** A spreadsheet would compute a cell that starts like this. */
const FORMULA = /^\s*[=+\-@]|^[\t\r]/;

function cellText(cell: CsvCell): string {
  if (typeof cell !== 'string') return String(cell ?? '');
  const text = FORMULA.test(cell) && !Number.isFinite(Number(cell)) ? `'${cell}` : cell;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** RFC 4180, in which text stays text when a spreadsheet opens it. */
export function csvText(rows: readonly CsvCell[][]): string {
  return rows.map((row) => `${row.map(cellText).join(',')}\n`).join('');
}
