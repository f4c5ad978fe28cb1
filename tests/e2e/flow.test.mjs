// Endless guests and slow readers.
import assert from 'node:assert/strict';
import { test } from 'node:test';

import { addUser } from './support/classroom.mjs';
import { decode, source } from './support/client.mjs';
import { startDaemon } from './support/daemon.mjs';
import { FLOOD, LETTERS, POLL, SPIN } from './support/guests.mjs';
import { metric } from './support/http.mjs';

function checkFlood({ data, offset }) {
  assert.ok(decode(data).every((byte, i) => byte === (offset + i + 1) % 256));
}

// Gives the state once other guests get their turns while this one makes no progress.
async function standstill(client, id) {
  const other = await client.load('cflea', SPIN);
  for (let before; ;) {
    await other('vm.run', { max_steps: 2000000, wait: true });
    const state = await client.call('vm.state', { vm: id });
    if (state.steps === before) return state;
    before = state.steps;
  }
}

test('endless loops and prints delay nobody, and can be paused', async (t) => {
  const daemon = await startDaemon(t);
  const client = await daemon.connect();
  const busy = [];
  for (const program of [SPIN, SPIN, SPIN, SPIN, FLOOD, FLOOD, POLL]) {
    busy.push(await client.load('cflea', program));
    await busy.at(-1)('vm.run');
  }
  const other = await (await daemon.connect()).load('cflea', LETTERS);
  assert.equal((await other('vm.run', { wait: true })).exit_code, 3);
  for (const vm of busy) {
    const { status, steps } = await vm('vm.pause');
    assert.deepEqual([status, (await vm('vm.state')).steps], ['paused', steps]);
  }
});

test('workers are shared by user, not by VM', async (t) => {
  const daemon = await startDaemon(t, { config: { workers: 1 } });
  const admin = await daemon.connect();
  const [greedy, modest] = [
    await addUser(daemon, admin, 'greedy'),
    await addUser(daemon, admin, 'modest'),
  ];
  const loops = [];
  while (loops.length < 40) loops.push(await greedy.load('cflea', SPIN, { plain: true }));
  const vm = await modest.load('cflea', SPIN, { plain: true });
  await Promise.all(loops.map((loop) => loop('vm.run')));

  const total = async () =>
    (await Promise.all(loops.map((loop) => loop('vm.state')))).reduce(
      (sum, { steps }) => sum + steps,
      0,
    );
  const before = await total();
  const { steps } = await vm('vm.run', { max_steps: 10000000, wait: true });
  // Shared by VM, they would get 40 times as many.
  assert.ok((await total()) - before < 8 * steps);
});

test('a creator that stops reading holds its guest back, and loses nothing', async (t) => {
  const daemon = await startDaemon(t);
  const [slow, other] = [await daemon.connect(), await daemon.connect()];
  const vm = await slow.load('cflea', FLOOD);
  await vm('vm.run');
  slow.socket.pause();
  const held = await standstill(other, vm.vm);
  assert.equal(held.status, 'running');

  slow.socket.resume();
  for (let next = 0; next <= held.output_end;) {
    const output = await slow.notified('console.output');
    assert.deepEqual([output.offset, output.dropped], [next, 0]);
    checkFlood(output);
    next = output.next;
  }
  await vm('vm.destroy');
});

test('a guest that was held back goes on when its reader leaves', async (t) => {
  const daemon = await startDaemon(t);
  const [slow, other] = [await daemon.connect(), await daemon.connect()];
  const vm = await slow.load('cflea', FLOOD);
  await vm('vm.run');
  slow.socket.pause();
  const held = await standstill(other, vm.vm);
  await other.call('vm.subscribe', { vm: vm.vm });
  slow.socket.terminate();
  await other.notified('console.output', ({ next }) => next > held.output_end);
});

test('a viewer gets the latest output, and is told what it missed', async (t) => {
  const daemon = await startDaemon(t);
  const client = await daemon.connect();
  const vm = await client.load('cflea', FLOOD);
  await vm('vm.subscribe', { output: 'latest' });
  const { output_end } = await vm('vm.run', { max_steps: 4500000, wait: true });

  let next = 0;
  for (const { method, params } of client.notifications) {
    if (method !== 'console.output') continue;
    assert.equal(params.offset, next + params.dropped);
    checkFlood(params);
    next = params.next;
  }
  assert.deepEqual([next, output_end], [1500000, 1500000]);
  const kept = await vm('console.read');
  assert.deepEqual([kept.dropped, kept.next], [1500000 - (1 << 20), 1500000]);
  checkFlood(kept);
});

test('a client that sends without reading is not read until it does', async (t) => {
  const daemon = await startDaemon(t);
  const [slow, other] = [await daemon.connect(), await daemon.connect()];
  const vm = await slow.load('cflea', source('empty.bin', 'x'));
  slow.socket.pause();
  const count = 600;
  const reads = Array.from({ length: count }, () => vm('mem.read', { address: 0, length: 65536 }));
  await standstill(other, vm.vm);
  assert.ok((await metric(daemon, 'calls_total')) < count);
  slow.socket.resume();
  assert.equal(new Set((await Promise.all(reads)).map(({ data }) => data)).size, 1);
});

test('a guest that only polls the console runs far less than one that works', async (t) => {
  const client = await (await startDaemon(t)).connect();
  const [polling, working] = [await client.load('cflea', POLL), await client.load('cflea', SPIN)];
  await polling('vm.run');
  const { steps } = await working('vm.run', { max_steps: 30000000, wait: true });
  assert.ok((await polling('vm.pause')).steps < steps / 10);
});
