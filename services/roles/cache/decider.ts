import type { Title } from '../../../model/catalog.js';
import { segmentName } from '../../http/object-name.js';
import type { Decider, Served } from '../role.js';
import { CacheState } from './cache-state.js';

/** A cache without a network. */
export class CacheDecider extends CacheState implements Decider {
  serve(title: Title, index: number, _to: number, atMs: number): Served {
    const object = segmentName(title, index);
    const cache = this.store.lookUp(title, index, atMs);
    this.request(object, atMs);
    if (cache !== 'hit' && this.keeps(object)) this.store.add(title, index, index + 1, atMs);
    return { to: index + 1, cache };
  }
}
