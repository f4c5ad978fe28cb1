// Every machine's programs on the real firmware, emulated, against the simulator.
import assert from 'node:assert/strict';
import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { after, before, test } from 'node:test';

import { attachBoard, describeBoard, needsFirmware } from './support/board.mjs';
import { afterTest } from './support/cleanup.mjs';
import { encode, file, source } from './support/client.mjs';
import { PUBLIC, RECORDED, ROOT, needsPublic, startDaemon } from './support/daemon.mjs';
import { createTwins } from './support/twins.mjs';

let daemon;
let client;
before(async () => {
  daemon = await startDaemon();
  client = await daemon.connect();
});
after(() => daemon.stop());

// A program from a file, with the NAME.in and NAME.out that lie beside it.
function program(...parts) {
  const path = join(...parts);
  const beside = (extension) => {
    const other = path.replace(/(-opt)?\.\w+$/, extension);
    return existsSync(other) ? readFileSync(other, 'latin1') : undefined;
  };
  return { files: [file(path)], input: beside('.in'), output: beside('.out') };
}

function programsIn(folder, pattern) {
  const names = readdirSync(folder).filter((name) => pattern.test(name));
  assert.ok(names.length > 0, `no programs in ${folder}`);
  return names.map((name) => program(folder, name));
}

function vectors(path, names) {
  const lines = readFileSync(join(RECORDED, path), 'utf8').trim().split('\n');
  const chosen = lines.map((line) => JSON.parse(line)).filter(({ name }) => names.test(name));
  assert.ok(chosen.length > 0, `no such vectors in ${path}`);
  return chosen;
}

async function run(twins, { files, entry, input = '', output }) {
  await twins('vm.load', { files, entry });
  await twins('console.write', { data: encode(Buffer.from(input, 'latin1')), eof: true });
  const state = await twins('vm.run', { wait: true, max_steps: 200000 });
  await twins.agree();
  if (output !== undefined) assert.equal(await twins.real.output(), output, files[0].name);
  return state;
}

async function runAll(twins, programs) {
  for (const one of programs) await run(twins, one);
}

const SUITES = {
  async cflea(twins) {
    const folder = join(RECORDED, 'cflea/programs');
    const expected = JSON.parse(readFileSync(join(folder, 'expected.json')));
    for (const name of ['sieve', 'hello', 'echo', 'switch-opt', 'shifts-opt', 'strings-opt']) {
      const { steps, registers } = await run(twins, program(folder, `${name}.hex`));
      assert.deepEqual([steps, registers.acc], [expected[name].steps, expected[name].acc], name);
    }

    // These call DVM's library, which the board leaves to the daemon.
    await runAll(twins, programsIn(join(RECORDED, 'cflea/dvm'), /\.DVM$/));
    assert.notEqual(await twins.real.output(), '');

    const text = `#include <stdio.h>
      char far[40000];
      int main(void) {
          unsigned i, sum = 0;
          for (i = 0; i < sizeof far; i += 1000) far[i] = i / 1000;
          for (i = 0; i < sizeof far; i += 1000) sum += far[i];
          printf("%s: %u, %04x\\n", "sum", sum, sum);
          return 0;
      }`;
    await run(twins, { files: [source('far.c', text)], output: 'sum: 780, 030c\n' });
  },

  async cm(twins) {
    const probes = programsIn(join(RECORDED, 'cm/probes'), /^(arith|frame_words|traps|wrap)\.exe$/);
    await runAll(twins, probes);
    if (needsPublic.skip) return;
    const course = programsIn(join(PUBLIC, 'cm/programs'), /^T\d\d\.exe$/);
    assert.equal(course.length, 12);
    await runAll(twins, course);
  },

  async uvm(twins) {
    for (const { load, start_pc: entry, expect } of vectors('uvm/random.jsonl', /^random_00/)) {
      const files = load.map(([address, hex], index) => ({
        ...source(`part${index}.bin`, Buffer.from(hex, 'hex')),
        address,
      }));
      const { registers } = await run(twins, { files, entry });
      expect.regs.forEach((value, n) => assert.equal(registers[`r${n.toString(16)}`], value));
    }
  },

  uvm2: (twins) => runAll(twins, programsIn(join(ROOT, 'examples/uvm2'), /^(hello|reverse)\.asm$/)),

  async nibble(twins) {
    const text = `: mul ( n n -- n ) 0 rot for over add next nip ;
      6 7 mul . -100000 7 / . 32768 lsl #16 . key emit 1.5 2.25 f* 7.0 f/ f. cr`;
    await run(twins, { files: [source('mixed.nib', text)], input: 'k' });
    assert.match(await twins.real.output(), /^42 -14285 -2147483648 k0\.48214/);
  },

  async ladder(twins) {
    const chosen = vectors('ladder/generated.jsonl', /^(ton|div_trunc|pwl|random_013)$/);
    for (const { ld, scans, inputs, final } of chosen) {
      await twins('vm.load', { files: [source('vector.ld', ld)] });
      let done = 0;
      for (const [scan, values] of [...inputs, [scans]]) {
        if (scan > done) await twins('vm.step', { unit: 'scan', count: scan - done });
        if (values) await twins('vars.set', { values });
        done = scan;
      }
      assert.deepEqual((await twins('vars.get', { names: Object.keys(final) })).values, final);
      await twins.agree();
    }
  },
};

for (const kind of ['nano', 'microbit']) {
  for (const [isa, suite] of Object.entries(SUITES)) {
    test(`${isa} runs on the ${kind} as in the simulator`, needsFirmware, async (t) => {
      const name = `${kind}-${isa}`;
      await attachBoard(t, client, name, kind, isa);
      afterTest(t, () => client.call('board.detach', { name }));
      const twins = await createTwins(null, client, isa, name);
      await suite(twins);

      // Each load reports the stack, and this one comes after all the runs.
      await twins('vm.reset');
      const board = await describeBoard(client, name);
      assert.deepEqual([board.model, board.machines], [kind, [isa]]);
      t.diagnostic(`${name}: ${board.stack_spare} bytes of stack to spare`);
      assert.ok(board.stack_spare > 0);
    });
  }
}
