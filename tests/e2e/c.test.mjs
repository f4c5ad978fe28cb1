// C programs through the daemon: the examples, and debugging with the compiler's information.
import assert from 'node:assert/strict';
import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { after, test } from 'node:test';

import { encode, file, source } from './support/client.mjs';
import { ROOT, startDaemon } from './support/daemon.mjs';

const EXAMPLES = join(ROOT, 'examples/c');
const daemon = await startDaemon();
const client = await daemon.connect();
after(() => daemon.stop());

const lineOf = (name, words) =>
  readFileSync(join(EXAMPLES, name), 'utf8')
    .split('\n')
    .findIndex((line) => line.includes(words)) + 1;

const stackOf = async (vm) =>
  (await vm('vm.stack')).frames.map((frame) => `${frame.function}:${frame.line}`);

for (const name of readdirSync(EXAMPLES).filter((entry) => entry.endsWith('.c'))) {
  test(`the example ${name} builds without a warning and prints what it should`, async () => {
    const stem = join(EXAMPLES, name.replace(/\.c$/, ''));
    const files = [file(`${stem}.c`)];
    assert.deepEqual((await client.call('program.build', { isa: 'cflea', files })).diagnostics, []);

    const vm = await client.load('cflea', files);
    const input = existsSync(`${stem}.in`) ? readFileSync(`${stem}.in`) : '';
    await vm('console.write', { data: encode(input), eof: true });
    assert.equal((await vm('vm.run', { wait: true })).exit_code, 0);
    assert.equal(await vm.output(), readFileSync(`${stem}.out`, 'latin1'));
  });
}

test('stepping by line enters the program’s functions and passes through the library', async () => {
  const vm = await client.load('cflea', file(join(EXAMPLES, 'tour.c')));
  const visited = [];
  while (visited.length < 9) {
    await vm('vm.step', { unit: 'line' });
    visited.push((await stackOf(vm))[0]);
  }
  const at = (name, words) => `${name}:${lineOf('tour.c', words)}`;
  assert.deepEqual(visited, [
    at('main', '{100, 0}'),
    at('main', 'while'),
    at('main', 'bounce(&ball)'),
    at('bounce', '* 2 / 3'),
    at('bounce', 'bounces++'),
    `bounce:${lineOf('tour.c', 'bounces++') + 1}`,
    at('main', 'Bounce %d'),
    at('main', 'while'),
    at('main', 'bounce(&ball)'),
  ]);
});

test('C expressions follow pointers, in any frame', async () => {
  const vm = await client.load('cflea', file(join(EXAMPLES, 'list.c')));
  await vm('break.set', { symbol: 'print', condition: 'list->next != 0' });
  await vm('vm.run', { wait: true });
  const value = async (expression, frame = 0) =>
    (await vm('vm.evaluate', { expression, frame })).number;
  assert.equal(await value('list->next->value'), 42);
  assert.equal(await value('((struct node *)list)->value'), 7);
  assert.equal(await value('values[i + 2]', 1), -3);
});

test('the call stack is whole inside a library routine', async () => {
  const vm = await client.load('cflea', file(join(EXAMPLES, 'list.c')));
  await vm('break.set', { symbol: 'putchar' });
  await vm('vm.run', { wait: true });
  const stack = await stackOf(vm);
  assert.ok(stack.includes(`print:${lineOf('list.c', '%d -> ')}`), stack.join());
  assert.ok(stack.includes(`main:${lineOf('list.c', 'print(list)')}`), stack.join());
});

test('endless recursion is a named fault', async () => {
  const vm = await client.load('cflea', source('deep.c', 'main() { main(); }'));
  assert.equal((await vm('vm.run', { wait: true })).fault.kind, 'stack_overflow');
});
