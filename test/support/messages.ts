// Messages as a test makes them in a node's place.
import { segmentName } from '../../model/object-name.js';

const objectOf = ({ video = 0, rendition = 0, index = 0 }) =>
  segmentName({ video, rendition }, index);

/** By default a session has one connection, and one exchange for each segment. */
export function request(session: string, fields = {}) {
  const object = objectOf(fields);
  const exchange = { id: object.index, method: 'GET', object, fromByte: 0 };
  return { type: 'request', ...exchange, session, connection: session, ...fields };
}

export function frame(id: number, fields = {}) {
  const head = { status: 200, cache: 'miss', source: 'origin' };
  return {
    type: 'frame',
    id,
    object: objectOf(fields),
    ...head,
    offsetBytes: 0,
    bytes: 1,
    ...fields,
  };
}
