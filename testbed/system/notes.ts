import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';

/** The JSON files in a folder where running commands leave word of themselves. */
export function readNotes<Note>(folder: string): Note[] {
  return (existsSync(folder) ? readdirSync(folder) : []).flatMap((file) => {
    try {
      return JSON.parse(readFileSync(join(folder, file), 'utf8')) as Note;
    } catch {
      // It is being written or removed at this moment.
      return [];
    }
  });
}
