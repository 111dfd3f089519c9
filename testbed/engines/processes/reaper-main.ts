// Is told of each process that starts or ends. When its input closes, as it does however its parent
// ends, it kills those still there, with all that they started, and removes their folders. They
// cannot see to that themselves: one may be stopped.
import { createInterface } from 'node:readline';
import { removeOwnFolder } from './own-folder.js';
import { signalGroup, type ReaperNews } from './processes.js';

const pidsByFolder = new Map<string, number | undefined>();

for await (const line of createInterface({ input: process.stdin })) {
  const { folder, pid } = JSON.parse(line) as ReaperNews;
  pidsByFolder.set(folder, pid);
}

for (const pid of pidsByFolder.values()) if (pid !== undefined) signalGroup(pid, 'SIGKILL');
await Promise.all([...pidsByFolder.keys()].map(removeOwnFolder));
