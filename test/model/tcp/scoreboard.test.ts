import { describe, expect, test } from 'vitest';
import { DataTrain } from '../../../model/tcp/data-train.js';
import { Reassembly, Scoreboard } from '../../../model/tcp/scoreboard.js';
import { MSS_BYTES } from '../../../model/tcp/train.js';

/** Trains of four packets each, of which those listed are lost. */
function send(...losses: number[][]) {
  const board = new Scoreboard();
  const trains = losses.map((lost, n) => {
    const train = new DataTrain().loadData({ stages: [] }, 4 * n * MSS_BYTES, 4 * MSS_BYTES, 0);
    board.add(train);
    for (const packet of lost) train.lose(packet);
    return train;
  });
  return { board, trains };
}

/** In packets. */
function takeHoles(board, mostPackets = Infinity) {
  const holes = [];
  for (let hole; (hole = board.takeHole(mostPackets * MSS_BYTES));)
    holes.push([hole.startByte / MSS_BYTES, hole.endByte / MSS_BYTES]);
  return holes;
}

describe('the scoreboard', () => {
  test('lets one acknowledgement make up for those that were lost, and counts none twice', () => {
    const { board, trains } = send([], [], []);
    board.acknowledge(trains[1]);
    expect(board).toMatchObject({ acked: 8, lost: 0, inFlight: 4, hasHoles: false });
    board.acknowledge(trains[0]);
    expect(board).toMatchObject({ acked: 0, inFlight: 4 });
  });

  test('takes a packet for lost once a later one is acknowledged (RFC 8985)', () => {
    const { board, trains } = send([1, 3], []);
    board.acknowledge(trains[0]);
    expect(board).toMatchObject({ acked: 2, lost: 1, inFlight: 5 });
    board.acknowledge(trains[1]);
    expect(board).toMatchObject({ acked: 4, lost: 1, inFlight: 0 });
    expect(takeHoles(board)).toEqual([
      [1, 2],
      [3, 4],
    ]);
  });

  test('gives holes earliest first, in pieces that fit the window', () => {
    const { board, trains } = send([0, 1, 2], [1]);
    board.acknowledge(trains[1]);
    expect(takeHoles(board, 2)).toEqual([
      [0, 2],
      [2, 3],
      [5, 6],
    ]);
  });

  test('after a timeout keeps in flight what is only late (RFC 5682)', () => {
    const { board, trains } = send([0, 1, 2, 3], []);
    trains[0].hasPassed = true;
    board.expire();
    expect(board).toMatchObject({ lost: 4, inFlight: 4 });
    expect(takeHoles(board)).toEqual([[0, 4]]);
  });
});

test('a receiver holds what comes beyond a gap until the gap is filled', () => {
  const stream = new Reassembly();
  const ranges = [
    [0, 10],
    [30, 40],
    [20, 30],
    [0, 10],
    [10, 20],
  ];
  const reached = ranges.map(([from, to]) => (stream.add(from, to), stream.nextByte));
  expect(reached).toEqual([10, 10, 10, 10, 40]);
});
