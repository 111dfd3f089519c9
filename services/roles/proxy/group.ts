import type { SiblingGroup } from '../../../model/proxy-cache/adaptive/sibling-copies.js';
import type { ProxySettings } from '../../../topology/roles/proxy.js';
import { nodesOfRole, type NodeSpec } from '../../../topology/scenario.js';
import type { RoleContext } from '../../runtime/context.js';
import { CONTROL_BYTES } from '../../runtime/message.js';

type Proxy = NodeSpec<ProxySettings>;

/** Only a proxy with the same policy has a use for notices, or sends any. */
function peersOf({ world }: RoleContext, node: Proxy): Proxy[] {
  return nodesOfRole<ProxySettings>(world.scenario, 'proxy-a').filter(
    (peer) => peer.settings.policy === node.settings.policy,
  );
}

/** The proxies that borrow from this one, and are told what it holds. */
export function listenersOf(context: RoleContext, node: Proxy): string[] {
  return peersOf(context, node)
    .filter((peer) => peer.settings.siblings.includes(node.name))
    .map((peer) => peer.name);
}

export function countNotice(context: RoleContext, bytes = CONTROL_BYTES): void {
  context.count('siblingNotices');
  context.count('siblingNoticeBytes', bytes);
}

/** `tell` carries one notice to one listener. A proxy that neither lends nor borrows has no group. */
export function groupOf(
  context: RoleContext,
  node: Proxy,
  tell: (listener: string, video: number, isHeld: boolean) => void,
): SiblingGroup | undefined {
  const listeners = listenersOf(context, node);
  const siblings = peersOf(context, node)
    .map((peer) => peer.name)
    .filter((name) => node.settings.siblings.includes(name));
  if (listeners.length + siblings.length === 0) return undefined;
  return {
    self: node.name,
    siblings,
    announce(video, isHeld) {
      for (const listener of listeners) {
        countNotice(context);
        tell(listener, video, isHeld);
      }
    },
  };
}
