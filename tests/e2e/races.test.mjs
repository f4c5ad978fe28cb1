// Calls that meet a running slice. They are at their best under ThreadSanitizer.
import assert from 'node:assert/strict';
import { test } from 'node:test';

import { startDaemon } from './support/daemon.mjs';
import { FLOOD, LETTERS, SPIN } from './support/guests.mjs';

const ROUNDS = 10;
const AT_ONCE = 4;

// Does `meddle` to VMs that are known to have been with a worker.
async function race(t, meddle) {
  const daemon = await startDaemon(t, { config: { workers: AT_ONCE } });
  const admin = await daemon.connect();
  const racer = async (guest) => {
    for (let round = 0; round < ROUNDS; round++) {
      const client = await daemon.connect();
      const vm = await client.load('cflea', guest, { transient: true });
      await vm('vm.subscribe', { output: 'latest' });
      const { steps } = await vm('vm.run');
      while ((await vm('vm.state')).steps === steps);
      await meddle(vm, client);
      await client.close();
    }
  };
  await Promise.all(Array.from({ length: AT_ONCE }, (_, i) => racer(i % 2 ? SPIN : FLOOD)));
  await admin.until('vms', async () => (await admin.call('vm.list')).vms.length === 0);
}

test('a pause leaves the VM still', (t) =>
  race(t, async (vm) => {
    const { status, steps } = await vm('vm.pause');
    assert.equal(status, 'paused');
    assert.equal((await vm('vm.state')).steps, steps);
  }));

test('a load leaves nothing of the run', (t) =>
  race(t, async (vm) => {
    assert.equal((await vm('vm.load', { files: [LETTERS] })).steps, 0);
    assert.equal((await vm('vm.run', { wait: true })).exit_code, 3);
    assert.equal(await vm.output(), 'abc');
  }));

test('a destroy answers the call that waits for a stop', (t) =>
  race(t, async (vm) => {
    const waiting = vm('vm.run', { wait: true }).catch((error) => error);
    await vm('vm.destroy');
    assert.match((await waiting).data.kind, /cancelled|not_found/);
  }));

test('a connection that is cut takes its transient VM along', (t) =>
  race(t, async (vm, client) => {
    const unanswered = [vm('vm.run', { wait: true }), vm('vm.load', { files: [SPIN] })];
    client.socket.terminate();
    await Promise.allSettled(unanswered);
  }));
