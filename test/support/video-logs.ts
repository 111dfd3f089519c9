// Made-up logs of a video service, of which the truth is known.
import { Random } from '../../model/random.js';
import { WeightedChoice, zipfWeights } from '../../model/workload/weighted-choice.js';

/** `rung` is a rate in kbit/s, or `audio`. */
export const PLAIN_LAYOUT = {
  manifest: (title) => `/vod/film${title}/master.m3u8`,
  playlist: (title, rung) => `/vod/film${title}/${rung === 'audio' ? rung : `${rung}k`}/index.m3u8`,
  segment: (title, rung, index) =>
    `/vod/film${title}/${rung === 'audio' ? rung : `${rung}k`}/${index}.m4s`,
};

const USUAL = {
  seed: 1,
  sessions: 40,
  apartMs: 5000,
  titles: 4,
  zipf: 0.8,
  segments: [20, 30],
  segmentMs: 2000,
  /** So many segments come at first, each in this time. */
  ahead: 3,
  fillingMs: 50,
  ladderKbps: [300, 900, 2400],
  audioKbps: 96,
  switchChance: 0.1,
  seekChance: 0.02,
  layout: PLAIN_LAYOUT,
  client: (session) => `2001:db8::${session}`,
  query: () => '',
  /** Which title has this rank at this time. */
  titleAt: (rank) => rank,
};

/** Half of the viewers watch to the end. Gives a CSV, and its rows. */
export function videoLog(settings = {}) {
  const all = { ...USUAL, ...settings };
  const { layout, ladderKbps, segmentMs } = all;
  const lengths = new Random(0, 'lengths');
  const titles = Array.from({ length: all.titles }, () => lengths.between(...all.segments));
  const random = new Random(all.seed, 'log');
  const ranks = new WeightedChoice(zipfWeights(all.titles, all.zipf));
  const rows = [];
  for (let session = 0, arrivalMs = 0; session < all.sessions; session++) {
    arrivalMs += random.exponential(all.apartMs);
    const title = all.titleAt(ranks.draw(random), arrivalMs);
    const wanted = random.fraction() < 0.5 ? titles[title] : random.between(2, titles[title]);
    let atMs = arrivalMs;
    const ask = (kind, rung, index, bytes) => {
      const url = layout[kind]?.(title, rung, index);
      if (url)
        rows.push({ atMs: Math.round(atMs), session, kind, rung, url, bytes: Math.ceil(bytes) });
    };
    const known = new Set();
    let rung = ladderKbps[0];
    ask('manifest', 0, 0, 400);
    for (let played = 0, index = 0; played < wanted && index < titles[title]; played++, index++) {
      if (played === 1 || random.fraction() < all.switchChance)
        rung = ladderKbps[random.below(ladderKbps.length)];
      if (played > 0 && random.fraction() < all.seekChance)
        index = (index + random.between(1, titles[title] - 2)) % titles[title];
      for (const track of all.audioKbps ? [rung, 'audio'] : [rung]) {
        if (!known.has(track)) for (const kind of ['playlist', 'init']) ask(kind, track, 0, 700);
        known.add(track);
        ask('segment', track, index, ((track === 'audio' ? all.audioKbps : track) * segmentMs) / 8);
      }
      atMs += played < all.ahead ? all.fillingMs : segmentMs;
    }
  }
  rows.sort((a, b) => a.atMs - b.atMs);
  const lines = rows.map(({ atMs, session, url, bytes }, row) =>
    [atMs, all.client(session), url + all.query(session, row), bytes, 200].join(),
  );
  return { text: ['time_ms,client,url,bytes,status', ...lines, ''].join('\n'), rows };
}
