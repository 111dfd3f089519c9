import type {
  MediaPorts,
  PlayerControls,
  PlayerRequest,
} from '../../../services/runtime/media-ports.js';
import type { World } from '../../../services/world.js';
import { findNode } from '../../../topology/scenario.js';
import { readMedia } from '../../inputs/media/folder.js';
import { requireTrust } from '../../system/trust.js';

/** A cache neither reads the folder nor opens a port, and so needs no trust. */
export function mediaFor(world: World, node: string): NodeMedia | undefined {
  if (!world.scenario.media || !findNode(world.scenario, node)!.traits.opensMedia) return undefined;
  requireTrust('files of this machine');
  return new NodeMedia(world);
}

/** What a node's process lends it when there is real video: the folder, and an HTTP server. */
export class NodeMedia implements MediaPorts {
  private handle: ((request: PlayerRequest) => PlayerControls) | undefined;

  constructor(private readonly world: World) {}

  read(video: number, offsetBytes: number, lengthBytes: number): Uint8Array {
    const { scenario, catalog } = this.world;
    const { folder, files } = scenario.media!;
    const file = files[video - catalog.firstMediaVideo!]!;
    return readMedia(folder, file, offsetBytes, lengthBytes);
  }

  serve(handle: (request: PlayerRequest) => PlayerControls): void {
    this.handle = handle;
  }

  /** Opens the node's port, if it serves players. `stirred` is called after each thing they do. */
  async listen(node: string, stirred: () => void): Promise<void> {
    const { handle, world } = this;
    if (!handle) return;
    const stirring = <Value>(action: () => Value): Value => {
      const value = action();
      stirred();
      return value;
    };
    const { HttpGateway } = await import('./http-gateway.js');
    await new HttpGateway({
      url: world.gatewayUrls![node]!,
      files: world.scenario.media!.files,
      firstMediaVideo: world.catalog.firstMediaVideo!,
      fetch(request) {
        const controls = stirring(() => handle(request));
        return {
          resume: () => stirring(() => controls.resume()),
          cancel: () => stirring(() => controls.cancel()),
        };
      },
    }).listen();
  }
}
