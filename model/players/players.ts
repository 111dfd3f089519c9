import { dashjs } from './dashjs.js';
import { hlsjs } from './hlsjs.js';
import type { PlayerKind } from './player-kind.js';
import { shaka } from './shaka.js';

export const PLAYERS = { hlsjs, dashjs, shaka } satisfies Record<string, PlayerKind>;

export type PlayerName = keyof typeof PLAYERS;
