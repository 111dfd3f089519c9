import { expect, test } from 'vitest';
import { routerOf } from '../../model/routing.js';

const VIDEOS = Array.from({ length: 7000 }, (_, video) => video);
const membersOf = (group, length) => Array.from({ length }, (_, index) => `${group}${index + 1}`);

function busiestOverMean(choices, members) {
  const loads = members.map((member) => choices.filter((choice) => choice === member).length);
  return (Math.max(...loads) * members.length) / choices.length;
}

test.each(['edge', 'e', 'pop-'])(
  'hashing over %s1 to 7 is even, and moves only a dead share',
  (group) => {
    const members = membersOf(group, 7);
    const route = routerOf({ kind: 'hash', members });
    const homes = VIDEOS.map((video) => route(video, `viewer-${video}`));
    expect(busiestOverMean(homes, members)).toBeLessThan(1.15);
    for (const dead of members) {
      const now = VIDEOS.map((video) => route(video, 'another', (member) => member !== dead));
      expect(
        VIDEOS.filter((video) => (now[video] !== homes[video]) !== (homes[video] === dead)),
      ).toEqual([]);
      const moved = now.filter((_, video) => homes[video] === dead);
      expect(
        busiestOverMean(
          moved,
          members.filter((member) => member !== dead),
        ),
      ).toBeLessThan(1.3);
    }
    expect(route(1, '', () => false)).toBeUndefined();
  },
);

test('a second tier splits the videos of one member of the first', () => {
  const shields = membersOf('shield', 4);
  const toEdge = routerOf({ kind: 'hash', members: membersOf('edge', 4) });
  const toShield = routerOf({ kind: 'hash', members: shields });
  const own = VIDEOS.filter((video) => toEdge(video, '') === 'edge1');
  expect(
    busiestOverMean(
      own.map((video) => toShield(video, '')),
      shields,
    ),
  ).toBeLessThan(1.15);
});

test('spreading splits the viewers of one video, and each keeps its member', () => {
  const members = membersOf('edge', 7);
  const route = routerOf({ kind: 'spread', members });
  const choices = VIDEOS.map((serial) => route(0, `city-${serial}`));
  expect(busiestOverMean(choices, members)).toBeLessThan(1.15);
  expect(VIDEOS.map((serial) => route(serial, `city-${serial}`))).toEqual(choices);
});
