import { renameSync, rmSync, symlinkSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { listMedia, readMedia } from '../../../../testbed/inputs/media/folder.js';
import { mediaFolder } from '../../../support/media.js';
import { scratchFolder } from '../../../support/scenarios.js';

describe('a media folder', () => {
  it('lists its own files, and neither hidden ones nor what links lead to elsewhere', () => {
    const folder = mediaFolder({ 'hd/0.ts': 'video', '.notes': 'x', '.git/config': 'x' });
    writeFileSync(`${folder}-private`, 'x');
    symlinkSync(`${folder}-private`, join(folder, 'outside.ts'));
    symlinkSync('..', join(folder, 'parent'));
    symlinkSync('.', join(folder, 'loop'));
    symlinkSync('nowhere', join(folder, 'broken.ts'));
    symlinkSync('hd/0.ts', join(folder, 'alias.ts'));
    expect(listMedia(folder).files.map(({ path, bytes }) => [path, bytes])).toEqual([
      ['alias.ts', 5],
      ['clip.m3u8', 8],
      ['hd/0.ts', 5],
    ]);
  });

  it('may itself be reached through a link', () => {
    const link = join(scratchFolder(), 'link');
    symlinkSync(mediaFolder(), link);
    const { folder, files } = listMedia(link);
    expect([folder, Buffer.from(readMedia(folder, files[0], 1, 3)).toString()]).toEqual([
      link,
      'EXT',
    ]);
  });

  it('says what is wrong with a path', () => {
    const folder = mediaFolder();
    expect(() => listMedia(join(folder, 'absent'))).toThrow(/absent: there is no such file/);
    expect(() => listMedia(join(folder, 'clip.m3u8'))).toThrow(/it is a file. Name its folder/);
    expect(() => listMedia(scratchFolder())).toThrow(/no HLS playlist .* no DASH manifest/);
  });

  it.each([
    ['rewritten', (path) => writeFileSync(path, 'another video')],
    ['replaced by one of its size', (path) => utimesSync(path, 0, 0)],
    ['removed', (path) => rmSync(path)],
  ])('does not read a file that was %s after the listing', (_name, change) => {
    const { folder, files } = listMedia(mediaFolder({ '0.ts': 'video' }));
    expect(Buffer.from(readMedia(folder, files[0], 1, 3)).toString()).toBe('ide');
    change(join(folder, '0.ts'));
    expect(() => readMedia(folder, files[0], 1, 3)).toThrow(/0.ts has changed/);
  });

  it('does not follow a link out of it that took the place of the very same file', () => {
    const { folder, files } = listMedia(mediaFolder({ 'hd/0.ts': 'video' }));
    renameSync(join(folder, 'hd'), `${folder}-moved`);
    symlinkSync(`${folder}-moved`, join(folder, 'hd'));
    expect(() => readMedia(folder, files[1], 0, 5)).toThrow(/0.ts has changed/);
  });
});
