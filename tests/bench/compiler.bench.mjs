// Mote's C compiler against Micro-C's optimised builds of the same programs, and its own speed.
import assert from 'node:assert/strict';
import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';

import { encode, file, source } from '../e2e/support/client.mjs';
import { RECORDED, ROOT, startDaemon } from '../e2e/support/daemon.mjs';
import { median, milliseconds, report, samples } from './support.mjs';

const FOLDERS = [
  { title: 'recorded', path: join(RECORDED, 'cflea/programs'), original: '-opt.hex' },
  { title: 'benchmark', path: join(ROOT, 'tests/bench/programs'), original: '.hex' },
];
const USUAL_FUNCTIONS = 40; // about 500 lines

async function measure(client, stem, ending) {
  const files = [file(stem + ending)];
  const { size } = await client.call('program.build', { isa: 'cflea', files });
  const vm = await client.load('cflea', files);
  const input = existsSync(`${stem}.in`) ? readFileSync(`${stem}.in`) : '';
  await vm('console.write', { data: encode(input), eof: true });
  const { steps } = await vm('vm.run', { wait: true });
  assert.equal(await vm.output(), readFileSync(`${stem}.out`, 'latin1'), stem + ending);
  await vm('vm.destroy');
  return { size, steps };
}

async function compare(client, { title, path, original }) {
  const ours = [];
  const theirs = [];
  for (const name of readdirSync(path).filter((entry) => entry.endsWith('.c'))) {
    const stem = join(path, name.replace(/\.c$/, ''));
    ours.push(await measure(client, stem, '.c'));
    theirs.push(await measure(client, stem, original));
  }
  for (const [figure, unit] of Object.entries({ size: 'bytes', steps: 'steps' })) {
    const total = (runs) => runs.reduce((sum, run) => sum + run[figure], 0);
    report(`${figure} of the ${ours.length} ${title} programs`, total(ours), unit, {
      atMost: total(theirs),
    });
  }
}

// Each function calls the one before it, so that the linker drops none.
function programOf(functionCount) {
  const definition = (n) => `
int f${n}(struct item *list, int limit) {
    int total = 0;
    for (struct item *p = list; p != NULL; p = p->next) {
        if (p->value > limit && p->value % ${n + 3} != 0)
            total += SCALED(p->value);
        else
            total -= f${Math.max(n - 1, 0)}(p->next, limit + ${n});
    }
    return total;
}
`;
  return `#include <stddef.h>
#define SCALED(x) ((x) * 3 + 1)
struct item { int value; struct item *next; };
${Array.from({ length: functionCount }, (_, n) => definition(n)).join('\n')}
int main(void) { return f${functionCount - 1}(NULL, 0); }
`;
}

// Each build has a comment of its own, so that none is served from a cache.
async function buildTime(client, text) {
  let count = 0;
  const build = () => {
    const files = [source('timed.c', `// ${count++}\n${text}`)];
    return milliseconds(() => client.call('program.build', { isa: 'cflea', files }));
  };
  return median(await samples(21, build));
}

export default async function () {
  const daemon = await startDaemon();
  const client = await daemon.connect();
  for (const folder of FOLDERS) await compare(client, folder);

  const hello = '#include <stdio.h>\nint main(void) { printf("Hello, %s!\\n", "world"); }\n';
  report('building a greeting with printf', await buildTime(client, hello), 'ms');
  const usual = await buildTime(client, programOf(USUAL_FUNCTIONS));
  const large = await buildTime(client, programOf(10 * USUAL_FUNCTIONS));
  report('building 500 lines', usual, 'ms');
  report('building ten times as much, against that', large / usual, 'x', { atMost: 12 });
  await daemon.stop();
}
