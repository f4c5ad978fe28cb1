// A JSON-RPC client on npm's ws. It shares no code with Mote's own clients.
import assert from 'node:assert/strict';
import { EventEmitter, once } from 'node:events';
import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import WebSocket from 'ws';

import { checkNotification, checkResult } from './api.mjs';

export const encode = (bytes) => Buffer.from(bytes).toString('base64');
export const decode = (data) => Buffer.from(data, 'base64');
export const text = (data) => decode(data).toString('latin1');

// An entry of `files`, from contents or from a path.
export const source = (name, contents) => ({ name, data: encode(contents) });
export const file = (path) => source(basename(path), readFileSync(path));

// The JSON-RPC error that a call must fail with.
export async function refusal(call, kind, message = /./) {
  const error = await call.then(
    (result) => assert.fail(`expected ${kind}, got ${JSON.stringify(result)}`),
    (failure) => failure,
  );
  assert.equal(error.data?.kind, kind, error.message);
  assert.match(error.message, message);
  return error;
}

export class Client extends EventEmitter {
  // Whether all that the daemon sends must match openrpc.json. Benchmarks turn it off.
  static strict = true;

  #nextId = 1;
  #pending = new Map();
  notifications = [];

  // `options` go to ws.
  static async open(url, token, options = {}) {
    const headers = { ...(token && { Authorization: `Bearer ${token}` }), ...options.headers };
    const address = new URL('rpc', url.replace(/^http/, 'ws'));
    const client = new Client(new WebSocket(address, { ...options, headers }));
    await once(client.socket, 'open');
    return client;
  }

  constructor(socket) {
    super();
    this.socket = socket;
    socket.on('error', () => {});
    socket.on('message', (message) => this.#receive(JSON.parse(message)));
    this.closed = new Promise((resolve) =>
      socket.on('close', (code, reason) => {
        for (const { reject } of this.#pending.values()) reject(new Error(`closed with ${code}`));
        resolve({ code, reason: String(reason) });
      }),
    );
  }

  #receive(message) {
    const call = this.#pending.get(message.id);
    this.#pending.delete(message.id);
    if (message.method) {
      if (Client.strict) checkNotification(message.method, message.params);
      this.notifications.push(message);
      this.emit('notification', message);
    } else if (!call) {
      this.emit('stray', message);
    } else if (message.error) {
      call.reject(Object.assign(new Error(), message.error));
    } else {
      if (Client.strict) checkResult(call.method, message.result);
      call.resolve(message.result);
    }
  }

  call(method, params = {}) {
    if (this.socket.readyState === WebSocket.CLOSED) return Promise.reject(new Error('closed'));
    const id = this.#nextId++;
    this.socket.send(JSON.stringify({ jsonrpc: '2.0', id, method, params }));
    return new Promise((resolve, reject) => this.#pending.set(id, { method, resolve, reject }));
  }

  // Sends a message as it is, and gives the next reply that belongs to no `call`.
  async exchange(message) {
    this.socket.send(typeof message === 'string' ? message : JSON.stringify(message));
    return (await once(this, 'stray'))[0];
  }

  // Takes the first such notification, past or future, and gives its parameters.
  async notified(method, matches = () => true) {
    for (;;) {
      const index = this.notifications.findIndex((n) => n.method === method && matches(n.params));
      if (index >= 0) return this.notifications.splice(index, 1)[0].params;
      await once(this, 'notification');
    }
  }

  // Repeats `look` each time that the topic changes, until it gives something.
  async until(topic, look) {
    await this.call('server.watch', { topics: [topic] });
    for (;;) {
      const found = await look();
      if (found) return found;
      await this.notified('server.changed', (change) => change.topic === topic);
    }
  }

  // Creates a VM and loads files. Gives a function that calls methods on it, with the id as `vm`.
  async load(isa, files, options = {}) {
    const vm = this.handle((await this.call('vm.create', { isa, ...options })).vm);
    await vm('vm.load', { files: [files].flat() });
    return vm;
  }

  handle(vm) {
    const call = (method, params = {}) => this.call(method, { vm, ...params });
    const output = async () => text((await call('console.read')).data);
    return Object.assign(call, { vm, output });
  }

  close() {
    this.socket.close();
    return this.closed;
  }
}
