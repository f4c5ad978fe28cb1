// Debugging on a board: the same answers as from the simulator, in few round trips.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { after, before, describe, test } from 'node:test';

import { describeBoard, needsFirmware, startBoard, startWrongBoard } from './support/board.mjs';
import { afterTest } from './support/cleanup.mjs';
import { decode, encode, file, refusal, source } from './support/client.mjs';
import { RECORDED, startDaemon } from './support/daemon.mjs';
import { createTwins } from './support/twins.mjs';
import { KIND, Wire } from './support/wire.mjs';

const COUNTER = ' ORG $1000\nloop LD count\n INC\n ST count\n SJMP loop\ncount FDB 0\n';

const SQUARES = `#include <stdio.h>
int total;
int table[8];
int square(int n) {
    int result = n * n;
    return result;
}
int main(void) {
    int i;
    for (i = 0; i < 8; i++) {
        table[i] = square(i);
        total += table[i];
    }
    putchar('0' + total % 10);
    return total;
}
`;

let daemon;
let client;
before(async () => {
  daemon = await startDaemon();
  client = await daemon.connect();
});
after(() => daemon.stop());

for (const kind of ['host', 'nano']) {
  describe(`on the ${kind} board`, kind === 'host' ? {} : needsFirmware, () => {
    let board;
    before(async () => {
      board = await startBoard(null, kind, 'cflea');
      await client.call('board.attach', { name: kind, device: board.device });
    });
    after(async () => {
      await client.call('board.detach', { name: kind });
      await board.stop();
    });

    async function load(t, name, text) {
      const twins = await createTwins(t, client, 'cflea', kind);
      await twins('vm.load', { files: [source(name, text)] });
      return twins;
    }

    test('steps by line, over and out, with the call stack', async (t) => {
      const twins = await load(t, 'squares.c', SQUARES);
      await twins('vm.run', { until: { line: 11 }, wait: true });
      assert.equal((await twins('vm.step', { unit: 'line' })).function, 'square');
      await twins('vm.stack');
      assert.equal((await twins('vm.step', { unit: 'out' })).function, 'main');
      for (const unit of ['over', 'over', 'over', 'over', 'over_instruction', 'line'])
        await twins('vm.step', { unit, count: 2 });
      assert.equal((await twins('vm.run', { wait: true })).exit_code, 140);
      await twins.agree();
    });

    test('conditions, hit counts and log points are judged in the daemon', async (t) => {
      const twins = await load(t, 'squares.c', SQUARES);
      await twins('break.set', { line: 6, condition: 'result > 10 && total > 0' });
      await twins('break.set', { line: 12, hit_count: 3, temporary: true });
      await twins('break.set', { line: 14, log: 'total {total}' });
      const totals = [];
      while ((await twins('vm.run', { wait: true })).reason === 'breakpoint')
        totals.push((await twins('vars.get', { names: ['total'] })).values.total);
      assert.deepEqual(totals, [1, 14, 30, 55, 91]);
      const { messages } = await client.notified('vm.log', ({ vm }) => vm === twins.real.vm);
      assert.deepEqual(messages, ['total 140']);
    });

    test('there may be more breakpoints than the board has room for', async (t) => {
      const twins = await load(t, 'line.asm', ` ORG $1000\n${' INC\n'.repeat(200)}end SJMP end\n`);
      const addresses = Array.from({ length: 40 }, (_, i) => 0x1000 + 5 * i);
      for (const address of addresses) await twins('break.set', { address });
      for (const address of addresses)
        assert.equal((await twins('vm.run', { wait: true })).registers.pc, address);
      assert.equal((await twins('vm.run', { wait: true })).exit_code, 200);
    });

    test('a loop between two of many breakpoints runs on the board', async (t) => {
      const loop = ' ORG $1000\n INC\n LD #500\nloop DEC\n SJNZ loop\n';
      const twins = await load(t, 'loop.asm', `${loop}${' INC\n'.repeat(300)}end SJMP end\n`);
      await twins('vm.step');
      const far = Array.from({ length: 20 }, (_, i) => 0x1020 + 12 * i);
      for (const address of [0x1000, 0x1007, ...far]) await twins('break.set', { address });
      const requests = async () => (await describeBoard(client, kind)).statistics.requests;
      const start = await requests();
      assert.equal((await twins('vm.run', { wait: true })).registers.pc, 0x1007);
      assert.equal((await requests()) - start, 1);
    });

    test('one store can set off two watchpoints', async (t) => {
      const text = ' ORG $1000\n LD #$0500\n ST $2000\nend SJMP end\n';
      const twins = await load(t, 'word.asm', text);
      await twins('break.set', { address: 0x2000, kind: 'change' });
      const { breakpoint } = await twins('break.set', { address: 0x2001, kind: 'change' });
      assert.equal((await twins('vm.run', { wait: true })).breakpoint, breakpoint);
    });

    test('watchpoints see writes, reads and changes', async (t) => {
      const twins = await load(t, 'squares.c', SQUARES);
      await twins('break.set', { symbol: 'table[3]', kind: 'write' });
      await twins('break.set', { symbol: 'table[5]', kind: 'read' });
      await twins('break.set', { symbol: 'total', kind: 'change' });
      const seen = [];
      for (let state; (state = await twins('vm.run', { wait: true })).reason === 'watchpoint';)
        seen.push(state.access.after);
      assert.deepEqual(seen, [1, 5, 9, 14, 30, 25, 55, 91, 140]);
    });

    test('too many watchpoints are refused, and nothing is lost', async (t) => {
      const { real } = await load(t, 'counter.asm', COUNTER);
      const set = [];
      for (let i = 0; i < 13; i++)
        set.push(await real('break.set', { address: 0x4000 + 16 * i, kind: 'write' }));
      await refusal(real('vm.step'), 'board', /at most \d+ watchpoints/);
      for (const { breakpoint } of set) await real('break.clear', { breakpoint });
      assert.equal((await real('vm.step', { count: 8 })).registers.acc, 2);
    });

    test('edits reach the board, whether or not it holds the page', async (t) => {
      const twins = await load(t, 'counter.asm', COUNTER);
      await twins('vm.step', { count: 8 });
      await twins('mem.write', { address: 0x1009, data: encode([0, 1]) });
      assert.equal((await twins('vm.step', { count: 2 })).registers.acc, 257);
      await twins('mem.write', { address: 0xf000, data: encode([0xe2]) });
      await twins('vm.set_registers', { registers: { pc: 0xf000, acc: 5 } });
      assert.equal((await twins('vm.step')).registers.acc, 0xfffb);
      await twins.agree();
    });

    test('an endless program can be read, paused and reset', async (t) => {
      const { real } = await load(t, 'counter.asm', COUNTER);
      const count = async () =>
        decode((await real('mem.read', { address: 0x1009, length: 2 })).data).readUInt16LE();
      await real('vm.run');
      while ((await count()) === 0);
      assert.equal((await real('vm.state')).status, 'running');
      const { status, steps } = await real('vm.pause');
      assert.equal(status, 'paused');
      assert.equal(await count(), Math.floor((steps + 1) / 4) % 65536);
      await real('vm.run');
      assert.equal((await real('vm.reset')).steps, 0);
      assert.equal(await count(), 0);
    });

    test('the console carries every byte both ways, and waits for input', async (t) => {
      const echo = `#include <stdio.h>
        int main(void) { int c; while ((c = getchar()) != EOF) putchar(c); return 3; }`;
      const twins = await load(t, 'echo.c', echo);
      const bytes = Buffer.from(Array.from({ length: 256 }, (_, i) => i));
      await twins('console.write', { data: encode(bytes) });
      assert.equal((await twins('vm.run', { wait: true })).status, 'waiting');
      await twins.real('console.write', { data: encode('end'), eof: true });
      await client.notified('vm.stopped', (s) => s.vm === twins.real.vm && s.exit_code === 3);
      assert.equal(await twins.real.output(), `${bytes.toString('latin1')}end`);
    });

    test('snapshots pass between the board and the simulator', async (t) => {
      const twins = await createTwins(t, client, 'cflea', kind);
      await twins('vm.load', { files: [file(join(RECORDED, 'cflea/programs/sieve.hex'))] });
      const copy = async (from, to, count) => {
        await from('vm.step', { count });
        await from('snapshot.save', { name: 'passed' });
        await to('snapshot.restore', { name: 'passed' });
        await twins('vm.step', { count: 500 });
        await twins.agree();
      };
      await copy(twins.real, twins.simulated, 3000);
      await copy(twins.simulated, twins.real, 20000);
    });

    test('the next holder finds nothing of the last', async (t) => {
      const first = await client.load('cflea', source('counter.asm', COUNTER), { board: kind });
      await refusal(client.call('vm.create', { isa: 'cflea', board: kind }), 'conflict');
      await refusal(first('vm.step', { reverse: true }), 'unsupported');
      await first('vm.run');
      await first('vm.destroy');
      const twins = await createTwins(t, client, 'cflea', kind);
      await twins('vm.set_registers', { registers: { pc: 0x1000 } });
      assert.equal((await twins('vm.step', { count: 3 })).registers.pc, 0x1009);
      await twins.agree();
    });

    test('it passes its health check', async () => {
      assert.equal((await client.call('board.check', { name: kind })).status, 'ready');
    });
  });
}

async function attach(t, name, { device }) {
  await client.call('board.attach', { name, device });
  afterTest(t, () => client.call('board.detach', { name }));
}

test('a step, 1,000 steps and a step over a call take one round trip each', async (t) => {
  const wire = await Wire.open(t, await startBoard(t));
  await attach(t, 'counted', wire);
  const text = ' ORG $1000\n LD #stack\n TAS\nloop CALL work\n SJMP loop\n';
  const work = 'work LD #100\nagain DEC\n SJNZ again\n RET\n FDB 0\nstack FDB 0\n';
  const vm = await client.load('cflea', source('calls.asm', text + work), { board: 'counted' });

  // Polls and keep-alives come by the clock, and are no round trips of the call.
  let requests = new Set();
  wire.on('request', ({ kind, sequence, items }) => {
    if (kind <= KIND.resume && (kind !== KIND.set || items.length > 0)) requests.add(sequence);
  });
  const counted = async () => (await describeBoard(client, 'counted')).statistics.requests;
  const cases = [{}, {}, { unit: 'over_instruction' }, { count: 1000 }, { unit: 'out' }];
  for (const params of cases) {
    const start = await counted();
    requests = new Set();
    assert.equal((await vm('vm.step', params)).reason, 'step');
    await vm('mem.read', { address: 0x1000, length: 64 });
    assert.deepEqual([requests.size, (await counted()) - start], [1, 1], JSON.stringify(params));
  }
});

test('a long load reports its progress', async (t) => {
  await attach(t, 'loaded', await startBoard(t));
  const vm = await client.load('cflea', source('big.bin', Buffer.alloc(9000, 0xe4)), {
    board: 'loaded',
  });
  const { done, total } = await client.notified('vm.progress', (p) => p.vm === vm.vm);
  assert.ok(done <= total && total >= 9000);
});

test('the board executes the program itself, wrong opcodes included', async (t) => {
  await attach(t, 'wrong', await startWrongBoard(t));
  const text = ' ORG $1000\n LD #5\n NEG\nend SJMP end\n';
  const vm = await client.load('cflea', source('neg.asm', text), { board: 'wrong' });
  assert.equal((await vm('vm.run', { wait: true })).registers.acc, 0xfffa);
});
