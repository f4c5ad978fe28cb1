// Ports for programs that cannot pick their own.
import { once } from 'node:events';
import { createServer } from 'node:net';

// Other tests stay on 127.0.0.1, so a port that is free here remains free.
export const QUIET_HOST = '127.0.0.2';

export async function freePort() {
  const server = createServer().listen(0, QUIET_HOST);
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}
