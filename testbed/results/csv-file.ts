import { closeSync, fstatSync, openSync, truncateSync, writeFileSync } from 'node:fs';
import { writing } from '../system/writing.js';
import { CellBuffer } from './cell-buffer.js';

const WRITE_AT_BYTES = 1 << 16;

/** Writes rows as they come. */
export class CsvFile {
  protected readonly cells = new CellBuffer();
  private readonly file: number;
  private failure: Error | undefined;

  /** With `keptBytes` it goes on from there in a file that exists. */
  constructor(
    private readonly path: string,
    columns: readonly string[],
    keptBytes?: number,
  ) {
    if (keptBytes === undefined) {
      this.cells.text(columns.join());
      this.cells.endRow();
    }
    this.file = writing(path, () => {
      if (keptBytes !== undefined) truncateSync(path, keptBytes);
      return openSync(path, keptBytes === undefined ? 'wx' : 'a');
    });
  }

  /** Gives the file's length. */
  flush(): number {
    this.write();
    return fstatSync(this.file).size;
  }

  close(): void {
    try {
      this.write();
    } finally {
      closeSync(this.file);
    }
  }

  protected endRow(): void {
    this.cells.endRow();
    if (this.cells.length >= WRITE_AT_BYTES) this.write();
  }

  private write(): void {
    // Nothing is written after a failure, which would leave a gap.
    if (this.failure) throw this.failure;
    try {
      writing(this.path, () => writeFileSync(this.file, this.cells.take()));
    } catch (error) {
      throw (this.failure = error as Error);
    }
  }
}
