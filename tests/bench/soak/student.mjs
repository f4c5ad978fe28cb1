// What the students of the soak do. Each habit takes a fresh connection and checks all that it hears.
import assert from 'node:assert/strict';
import { randomBytes, randomInt } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';

import { decode, encode, source } from '../../e2e/support/client.mjs';
import { ECHO, FLOOD, LETTERS, SPIN } from '../../e2e/support/guests.mjs';
import { openSocket, post } from '../../e2e/support/http.mjs';

const TRANSIENT = { transient: true };
const think = () => sleep(randomInt(500));

async function debug({ client }) {
  const vm = await client.load('cflea', LETTERS, TRANSIENT);
  await vm('break.set', { symbol: 'show' });
  for (const letter of 'abc') {
    assert.equal((await vm('vm.run', { wait: true })).registers.acc, letter.charCodeAt(0));
    await think();
  }
  await vm('snapshot.save', { name: 'before the end' });
  assert.equal((await vm('vm.run', { wait: true })).exit_code, 3);
  await vm('vm.run', { reverse: true, wait: true });
  assert.equal(await vm.output(), 'ab');
  assert.equal((await vm('snapshot.restore', { name: 'before the end' })).registers.acc, 99);
}

async function compile({ client }) {
  const count = randomInt(1, 200);
  const text = `#include <stdio.h>
    int main(void) { int i, sum = 0; for (i = 1; i <= ${count}; i++) sum += i; printf("%d", sum); }`;
  const vm = await client.load('cflea', source('sum.c', text), TRANSIENT);
  assert.equal((await vm('vm.run', { wait: true })).status, 'halted');
  assert.equal(await vm.output(), String((count * (count + 1)) / 2));
}

async function type({ client }) {
  const vm = await client.load('cflea', ECHO, TRANSIENT);
  const typed = randomBytes(20).toString('hex');
  await vm('console.write', { data: encode(typed), eof: true });
  assert.equal((await vm('vm.run', { wait: true })).status, 'halted');
  assert.equal(await vm.output(), typed);
}

// Stops reading while a guest prints and replies pile up, and must then find every byte in order.
async function readSlowly({ client }) {
  const size = 300000;
  const vm = await client.load('cflea', FLOOD, TRANSIENT);
  await vm('vm.subscribe', { output: 'all' });
  client.socket.pause();
  const reads = Array.from({ length: 8 }, () => vm('mem.read', { address: 0, length: 65536 }));
  const run = vm('vm.run', { max_steps: 3 * size, wait: true });
  await sleep(randomInt(1000, 5000));
  client.socket.resume();

  for (const { data } of await Promise.all(reads)) assert.equal(decode(data).length, 65536);
  assert.equal((await run).steps, 3 * size);
  const pieces = client.notifications.filter(({ method }) => method === 'console.output');
  const printed = Buffer.concat(pieces.map(({ params }) => decode(params.data)));
  assert.equal(printed.length, size);
  assert.ok(printed.every((byte, i) => byte === (i + 1) % 256));
}

async function sendInHalves({ client }) {
  const id = randomBytes(2000).toString('hex');
  const message = JSON.stringify({ jsonrpc: '2.0', id, method: 'server.ping' });
  const cut = randomInt(1, message.length);
  client.socket.send(message.slice(0, cut), { fin: false });
  await sleep(randomInt(2000));
  if (randomInt(2)) client.socket.terminate();
  else
    assert.deepEqual(await client.exchange(message.slice(cut)), { jsonrpc: '2.0', id, result: {} });
}

async function abandonPost({ daemon, token, user }) {
  const socket = await openSocket(daemon);
  const headers = { Authorization: `Bearer ${token}` };
  const head = `POST /rpc HTTP/1.1\r\nHost: localhost\r\nAuthorization: ${headers.Authorization}`;
  const whole = `${head}\r\nContent-Length: 9000\r\n\r\n{"jsonrpc": "2.0", "id"`;
  socket.write(whole.slice(0, randomInt(1, whole.length)));
  await think();
  socket.resetAndDestroy();

  const { text } = await post(daemon, { jsonrpc: '2.0', id: 1, method: 'auth.whoami' }, headers);
  assert.equal(JSON.parse(text).result.user, user);
}

async function vanish({ client }) {
  const vm = await client.load('cflea', randomInt(2) ? SPIN : FLOOD, TRANSIENT);
  const unanswered = Promise.allSettled([
    vm('vm.run', { wait: true }),
    sleep(randomInt(50)).then(() => vm('vm.load', { files: [LETTERS] })),
  ]);
  await sleep(randomInt(60));
  client.socket.terminate();
  await unanswered;
}

// The board may be taken, absent, or go at any moment, but it may not give a wrong answer.
async function useBoard({ client, tally }) {
  try {
    const vm = await client.load('cflea', LETTERS, { ...TRANSIENT, tags: [], queue_seconds: 2 });
    await think();
    const { status, exit_code } = await vm('vm.run', { wait: true });
    if (status === 'lost') return;
    assert.equal(exit_code, 3);
    assert.equal(await vm.output(), 'abc');
    tally.boardRuns++;
  } catch (error) {
    if (!['board', 'conflict'].includes(error.data?.kind)) throw error;
  }
}

// The commoner ones are there several times.
export const HABITS = [
  ...[debug, debug, debug, debug, type, type, compile],
  ...[readSlowly, sendInHalves, abandonPost, vanish, useBoard],
];
