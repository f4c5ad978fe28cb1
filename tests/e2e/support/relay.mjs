// A TCP relay on loopback in front of a daemon, whose connections a test can cut.
import { once } from 'node:events';
import { connect, createServer } from 'node:net';

import { afterTest } from './cleanup.mjs';

export async function startRelay(t, daemonUrl) {
  const sockets = new Set();
  let passing = true;
  const server = createServer((near) => {
    if (!passing) return near.destroy();
    const far = connect(new URL(daemonUrl).port, '127.0.0.1');
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      sockets.add(from);
      from.pipe(to);
      from.on('error', () => to.destroy());
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');

  const relay = {
    url: `http://127.0.0.1:${server.address().port}/`,
    // Drops every connection, and refuses new ones until `mend`.
    cut() {
      passing = false;
      for (const socket of sockets) socket.destroy();
    },
    mend() {
      passing = true;
    },
  };
  afterTest(t, () => {
    relay.cut();
    server.close();
  });
  return relay;
}
