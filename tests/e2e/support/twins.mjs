// A VM on a board and a simulated one, which get the same calls and must give the same answers.
import assert from 'node:assert/strict';

import { afterTest } from './cleanup.mjs';

// What may differ: the VM's name, and how far its history reaches.
const comparable = (result) => ({ ...result, vm: '', first_step: 0, last_step: 0 });

// Gives a function that calls a method on both and gives the board's answer. `real` is the VM on the
// board alone. `agree` compares the consoles and all of memory. With a test's context `t`, the board
// is set free after the test.
export async function createTwins(t, client, isa, board) {
  const { machines } = await client.call('server.machines');
  const { spaces } = machines.find((machine) => machine.name === isa);
  const real = client.handle((await client.call('vm.create', { isa, board })).vm);
  const simulated = client.handle((await client.call('vm.create', { isa })).vm);
  afterTest(t, () => real('vm.destroy'));

  async function both(method, params = {}) {
    const [actual, expected] = await Promise.all([real(method, params), simulated(method, params)]);
    if (method !== 'vm.load') assert.deepEqual(comparable(actual), comparable(expected), method);
    return actual;
  }

  async function agree() {
    await both('console.read');
    for (const { name, size } of spaces)
      await both('mem.read', { space: name, address: 0, length: size });
  }

  return Object.assign(both, { real, simulated, agree });
}
