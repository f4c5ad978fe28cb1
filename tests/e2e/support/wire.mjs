// Stands between the daemon and a board, as a serial server on loopback, and can do the line harm.
// Its frame codec follows docs/link.md and shares no code with Mote's.
import { EventEmitter, once } from 'node:events';
import { constants, openSync } from 'node:fs';
import { createServer } from 'node:net';
import { ReadStream } from 'node:tty';
import { gzipSync } from 'node:zlib';

import { afterTest } from './cleanup.mjs';

export const KIND = { hello: 1, set: 2, check: 3, flush: 4, run: 5, resume: 6, done: 0x81 };
Object.assign(KIND, { asks: 0x82, refused: 0x83, busy: 0xc1, again: 0xc2 });
export const TAG = { cpu: 1, identity: 0x20, name: 0x21, core: 0x22, checked: 0x23, changed: 0x24 };
Object.assign(TAG, {
  more: 0x25,
  output: 0x26,
  consumed: 0x27,
  miss: 0x28,
  end: 0x2a,
  touch: 0x2b,
});

const FLAG = 0x7e;
const ESCAPE = 0x7d;

// Node.js 18 has no zlib.crc32, but gzip's trailer begins with the same sum.
const crc32 = (bytes) => gzipSync(bytes).subarray(-8).readUInt32LE();

// A frame is `{ kind, sequence, items }`, and an item is `[tag, bytes]`.
export function encodeFrame({ kind, sequence, items = [] }) {
  const body = items.flatMap(([tag, bytes]) => [tag, bytes.length, ...bytes]);
  const frame = Buffer.from([kind, sequence, ...body, 0, 0, 0, 0]);
  frame.writeUInt32LE(crc32(frame.subarray(0, -4)), frame.length - 4);
  const quote = (byte) => (byte === FLAG || byte === ESCAPE ? [ESCAPE, byte ^ 0x20] : byte);
  return Buffer.from([FLAG, ...[...frame].flatMap(quote), FLAG]);
}

// Gives a function that takes bytes, and gives the whole frames that they complete.
function frameDecoder() {
  let bytes = [];
  let escaped = false;
  const finish = () => {
    const frame = Buffer.from(bytes);
    bytes = [];
    if (frame.length < 6 || crc32(frame.subarray(0, -4)) !== frame.readUInt32LE(frame.length - 4))
      return [];
    const items = [];
    for (let at = 2; at < frame.length - 4; at += 2 + frame[at + 1])
      items.push([frame[at], frame.subarray(at + 2, at + 2 + frame[at + 1])]);
    return [{ kind: frame[0], sequence: frame[1], items }];
  };
  return (chunk) =>
    [...chunk].flatMap((byte) => {
      if (byte === FLAG) return finish();
      if (byte !== ESCAPE) bytes.push(escaped ? byte ^ 0x20 : byte);
      escaped = byte === ESCAPE;
      return [];
    });
}

// Gives a rewrite that changes one byte of each item with that tag.
export function changing(tag, offset, change) {
  const spoil = (bytes) => bytes.map((byte, at) => (at === offset ? change(byte) : byte));
  return (frame) => [
    { ...frame, items: frame.items.map(([t, bytes]) => [t, t === tag ? spoil(bytes) : bytes]) },
  ];
}

// Gives a function whose results are below its argument, in an order that the seed decides.
export function seeded(seed) {
  return (limit) => {
    seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0;
    return Math.floor((seed / 2 ** 32) * limit);
  };
}

// A server on loopback that lasts as long as the test. Gives its name as a device.
export async function serveLine(t, onConnection) {
  const sockets = [];
  const server = createServer({ noDelay: true }, (socket) => {
    sockets.push(socket.on('error', () => {}));
    onConnection(socket);
  });
  afterTest(t, () => {
    server.close();
    sockets.forEach((socket) => socket.destroy());
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return `tcp://127.0.0.1:${server.address().port}`;
}

// Emits `request` with each frame from the daemon, before the board gets it.
export class Wire extends EventEmitter {
  #terminal;
  #socket;
  #random = seeded(1);

  faultOneIn = 0; // bytes, in both directions
  faults = 0;
  silent = false;
  rewrite; // takes a frame from the board, and gives the frames to send in its place

  static async open(t, board) {
    const wire = new Wire();
    wire.plugInto(board);
    wire.device = await serveLine(t, (socket) => wire.#accept(socket));
    afterTest(t, () => wire.#terminal.destroy());
    return wire;
  }

  // To the daemon, another board on the same connection looks like a reboot.
  plugInto(board) {
    this.#terminal?.destroy();
    this.#terminal = new ReadStream(openSync(board.device, constants.O_RDWR | constants.O_NOCTTY));
    const decode = frameDecoder();
    const send = this.#direction(() => this.#socket);
    this.#terminal.on('error', () => {});
    this.#terminal.on('data', (chunk) => {
      const frames = decode(chunk);
      send(this.rewrite ? Buffer.concat(frames.flatMap(this.rewrite).map(encodeFrame)) : chunk);
    });
  }

  unplug() {
    this.#socket.destroy();
  }

  inject(bytes) {
    this.#socket.write(bytes);
  }

  #accept(socket) {
    this.#socket = socket;
    const decode = frameDecoder();
    const send = this.#direction(() => this.#terminal);
    socket.on('data', (chunk) => {
      decode(chunk).forEach((frame) => this.emit('request', frame));
      if (!socket.destroyed) send(chunk);
    });
  }

  // Bytes may be dropped, flipped, doubled or late, but as on a real line they keep their order.
  #direction(stream) {
    let queue = Promise.resolve();
    const write = (bytes, delay) => {
      queue = queue.then(async () => {
        if (!this.silent) stream()?.write(Buffer.from(bytes));
        if (delay) await new Promise((resolve) => setTimeout(resolve, delay));
      });
    };
    return (chunk) => {
      let bytes = [];
      for (const byte of chunk) {
        const fault = this.faultOneIn && this.#random(this.faultOneIn) === 0 && 1 + this.#random(4);
        if (fault) this.faults++;
        if (fault === 4) {
          write(bytes, this.#random(10) === 0 ? 120 : 1 + this.#random(5));
          bytes = [];
        }
        if (fault !== 1) bytes.push(fault === 2 ? byte ^ (1 << this.#random(8)) : byte);
        if (fault === 3) bytes.push(byte);
      }
      write(bytes);
    };
  }
}
