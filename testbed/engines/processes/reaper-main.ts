// Reads "+pid" and "-pid" lines. When its input closes, as it does however its parent ends, it
// kills the processes still listed. They cannot see to that themselves: one may be stopped.
import { createInterface } from 'node:readline';

const pids = new Set<number>();

for await (const line of createInterface({ input: process.stdin })) {
  const pid = Number(line.slice(1));
  if (line.startsWith('+')) pids.add(pid);
  else pids.delete(pid);
}

for (const pid of pids) {
  try {
    process.kill(pid, 'SIGKILL');
  } catch {
    // It has ended already.
  }
}
