import { expect, test } from 'vitest';
import { Agenda } from '../../../model/agenda.js';
import { Link } from '../../../model/links/link.js';
import { Random } from '../../../model/random.js';

/** 1,000 bytes a millisecond, so a 1,000-byte frame takes 1 ms. */
function openLink(conditions = {}, queueBytes = Infinity) {
  const agenda = new Agenda();
  const seen = { sent: [], lost: [], dropped: [] };
  const note = (list) => (packet, passage) => list.push({ ...packet, ...passage });
  const link = new Link(
    agenda,
    { latencyMs: 0, jitterMs: 0, bytesPerMs: 1000, loss: 0, ...conditions },
    queueBytes,
    new Random(1),
    { sent: note(seen.sent), lost: note(seen.lost), dropped: note(seen.dropped) },
  );
  const offer = (flow, frames, bytes = 1000) => {
    for (let frame = 0; frame < frames; frame++) link.sendFrame(flow, bytes, frame);
  };
  return { link, offer, ...seen, drain: () => agenda.runUntil(Infinity) };
}

const bytesOf = (packets) => packets.reduce((total, { bytes }) => total + bytes, 0);

test.each([1, 2, 7, 50])('%i transfers add up to the bandwidth, and share it equally', (flows) => {
  const { offer, sent, drain } = openLink();
  for (let flow = 0; flow < flows; flow++) offer(`f${flow}`, 1000);
  drain();
  const inTime = sent.filter(({ dueMs }) => dueMs <= 700);
  expect(bytesOf(inTime)).toBe(700_000);
  for (let flow = 0; flow < flows; flow++) {
    const ownBytes = bytesOf(inTime.filter((packet) => packet.flow === `f${flow}`));
    expect(Math.abs(ownBytes - 700_000 / flows)).toBeLessThanOrEqual(1000);
  }
});

test('shares by bytes, not by frames', () => {
  const { offer, sent, drain } = openLink();
  offer('large', 100, 4000);
  offer('small', 400, 1000);
  drain();
  const large = sent.filter(({ flow, dueMs }) => flow === 'large' && dueMs <= 400);
  expect(Math.abs(bytesOf(large) - 200_000)).toBeLessThanOrEqual(4000);
});

test.each([0, 500])(
  'at %i ms, a thousand frames pay the latency once and flow at full rate',
  (latencyMs) => {
    const { offer, sent, drain } = openLink({ latencyMs });
    offer('f', 1000);
    drain();
    expect(sent.map(({ dueMs }) => dueMs)).toEqual(sent.map((_, frame) => latencyMs + frame + 1));
    expect(sent.at(-1).dueMs).toBe(latencyMs + 1000);
  },
);

test('jitter varies the delay within its bounds, and never reorders', () => {
  const { offer, sent, drain } = openLink({ latencyMs: 20, jitterMs: 5 });
  offer('f', 1000);
  drain();
  const delays = sent.map(({ dueMs, endMs }) => dueMs - endMs);
  expect(Math.min(...delays)).toBeGreaterThanOrEqual(15);
  expect(Math.max(...delays)).toBeLessThanOrEqual(25);
  expect(Math.max(...delays) - Math.min(...delays)).toBeGreaterThan(5);
  expect(sent.toSorted((a, b) => a.dueMs - b.dueMs)).toEqual(sent);
});

test('a lost frame still takes its time on the link', () => {
  const { offer, sent, lost, drain } = openLink({ loss: 0.1 });
  offer('f', 10_000);
  drain();
  expect(lost.length / 10_000).toBeCloseTo(0.1, 1.7);
  expect(Math.max(sent.at(-1).endMs, lost.at(-1).endMs)).toBe(10_000);
});

test('a full queue drops from the flow that filled it, not from a newcomer', () => {
  const { link, offer, sent, dropped, drain } = openLink({}, 10_000);
  offer('greedy', 100);
  offer('new', 2);
  expect(link.queuedBytes).toBe(10_000);
  drain();
  expect(dropped.map(({ flow }) => flow)).toEqual(Array(91).fill('greedy'));
  expect(sent.filter(({ flow }) => flow === 'new').map(({ dueMs }) => dueMs)).toEqual([3, 5]);
});

test('a control message passes the queue, and the frames pay for it', () => {
  const { link, offer, sent, drain } = openLink({ latencyMs: 10 });
  offer('f', 100);
  link.sendControl(500, 'control');
  drain();
  expect(sent.find(({ payload }) => payload === 'control').dueMs).toBe(10.5);
  expect(sent.at(-1).dueMs).toBe(110.5);
});
