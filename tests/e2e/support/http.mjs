// HTTP with full control of the headers, which fetch does not give.
import { once } from 'node:events';
import { request as send } from 'node:http';
import { connect } from 'node:net';
import { buffer } from 'node:stream/consumers';

export async function request(daemon, path, { body, ...options } = {}) {
  const { hostname, port } = new URL(daemon.url);
  const outgoing = send({ hostname, port, path, agent: false, ...options });
  outgoing.end(body);
  const [response] = await once(outgoing, 'response');
  const bytes = await buffer(response);
  return { status: response.statusCode, headers: response.headers, bytes, text: String(bytes) };
}

export function post(daemon, message, headers = { Authorization: `Bearer ${daemon.token}` }) {
  const body =
    typeof message === 'string' || Buffer.isBuffer(message) ? message : JSON.stringify(message);
  return request(daemon, '/rpc', { method: 'POST', body, headers });
}

export async function openSocket(daemon) {
  const { hostname, port } = new URL(daemon.url);
  const socket = connect(port, hostname);
  socket.on('error', () => {});
  await once(socket, 'connect');
  return socket;
}

// One value of /metrics, by its name with any labels.
export async function metric(daemon, name) {
  const lines = (await request(daemon, '/metrics')).text.split('\n');
  return Number(
    lines
      .find((line) => line.startsWith(`mote_${name} `))
      .split(' ')
      .pop(),
  );
}
