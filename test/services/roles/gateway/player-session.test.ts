import { describe, expect, it } from 'vitest';
import { PlayerSession } from '../../../../services/roles/gateway/player-session.js';
import { readCmcd } from '../../../../testbed/engines/node/cmcd.js';

const inQuery = (text: string) => readCmcd(`/a.ts?x=1&CMCD=${encodeURIComponent(text)}`, {});

describe('reading CMCD', () => {
  const expected = {
    session: 'a,"b"=c',
    track: 'video',
    bitrateKbps: 3200,
    durationMs: 4004,
    bufferMs: 21_300,
    wasStarved: true,
  };
  const sid = String.raw`sid="a,\"b\"=c"`;

  it('gives the same from the query, the headers, and the lists of version 2', () => {
    expect(inQuery(`bl=21300,br=3200,bs,d=4004,nor="x,br=1",ot=v,${sid}`)).toEqual(expected);
    expect(inQuery(`bl=(21300),br=(128;a 3200;v),bs,d=4004,ot=av,${sid},v=2`)).toEqual(expected);
    const headers = {
      'cmcd-object': 'br=3200, d=4004,ot=v',
      'cmcd-request': 'bl=21300',
      'cmcd-session': sid,
      'cmcd-status': 'bs',
    };
    expect(readCmcd('/a.ts', headers)).toEqual(expected);
  });

  it('leaves out what it cannot read', () => {
    expect(inQuery('sid="s",br=fast,bl=-5,d=1e999,bs=?0,ot=m')).toEqual({
      session: 's',
      wasStarved: false,
    });
    for (const text of ['', 'br=300', 'sid', `sid="${'x'.repeat(65)}"`])
      expect(inQuery(text)).toBeUndefined();
    expect(readCmcd('/a.ts?CMCD=%zz', {})).toBeUndefined();
  });
});

/** Each request is its start, its end, what it says, and whether it was dropped half way. */
function sessionOf(...requests: [number, number, string, 'dropped'?][]) {
  const session = new PlayerSession();
  for (const [fromMs, toMs, text, dropped] of requests) {
    session.begin(inQuery(`sid="s",${text}`), fromMs)(!dropped, toMs);
  }
  return session.figures();
}

describe("a real player's session", () => {
  const first = [0, 500, 'br=300,d=4000,bl=0,su'] as const;
  const slow = [500, 7500, 'br=900,d=4000,bl=4000'] as const;

  it('times a stall from the buffer that ran out to the segment that ended it', () => {
    expect(sessionOf(first, slow, [7500, 8000, 'br=300,d=4000,bl=4000,bs'])).toEqual({
      requests: 3,
      segments: 3,
      meanBitrateKbps: 500,
      switches: 2,
      stalls: 1,
      stallMs: 3000,
    });
  });

  it('counts none that the player does not report, as after a pause', () => {
    expect(sessionOf(first, slow, [7500, 8000, 'd=4000,bl=6000']).stalls).toBe(0);
  });

  it('counts one for a stall that several requests report', () => {
    const again = [7500, 7600, 'ot=a,br=128,d=4000,bl=4000,bs'];
    expect(sessionOf(first, slow, [7500, 7500, 'ot=i,bs'], again)).toMatchObject({
      stalls: 1,
      stallMs: 3000,
      meanBitrateKbps: 600,
    });
  });

  it('follows a stall through a segment that is dropped for a lower one', () => {
    const figures = sessionOf(
      first,
      [500, 6000, 'br=900,d=4000,bl=4000', 'dropped'],
      [6000, 7000, 'br=300,d=4000,bl=0,bs'],
      [7000, 7500, 'br=300,d=4000,bl=4000,bs'],
    );
    expect(figures).toMatchObject({ stalls: 1, stallMs: 2500, meanBitrateKbps: 300, switches: 0 });
  });

  it('leaves out the start and seeks', () => {
    const next = 'd=4000,bl=4000,bs';
    expect(sessionOf([0, 9000, 'd=4000,bl=0,su,bs']).stalls).toBe(0);
    expect(sessionOf(first, [1000, 6000, 'd=4000,bl=0'], [6000, 6500, next]).stalls).toBe(0);
  });

  it("takes the player's word where its buffer levels explain nothing", () => {
    const figures = sessionOf(first, [600, 700, 'd=4000,bl=0,bs'], [800, 900, 'd=4000,bl=4000,bs']);
    expect(figures).toMatchObject({ stalls: 2, stallMs: 0 });
  });

  it('gives no length where the player tells no times', () => {
    expect(sessionOf([0, 1, 'br=300'], [9000, 9001, 'bs'])).toMatchObject({
      stalls: 1,
      stallMs: null,
    });
  });
});

it('takes `bs` on each track’s first request for the start, and not for a stall', () => {
  const session = new PlayerSession();
  const asked = { session: 's', durationMs: 2000, bufferMs: 0, wasStarved: true };
  session.begin({ ...asked, track: 'video' }, 0)(true, 100);
  session.begin({ ...asked, track: 'audio' }, 150)(true, 200);
  expect(session.figures().stalls).toBe(0);
  session.begin({ ...asked, track: 'video' }, 5000)(true, 5100);
  expect(session.figures().stalls).toBe(1);
});
