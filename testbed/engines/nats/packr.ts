import type * as Msgpackr from 'msgpackr';
import * as withoutAddon from 'msgpackr/pack';

/** The main entry loads a native add-on into every node, which small messages do not repay. This one's types do not resolve. */
export const { Packr } = withoutAddon as typeof Msgpackr;
