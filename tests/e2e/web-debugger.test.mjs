// The web debugger on every machine: editing, running, stepping and looking inside.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, test } from 'node:test';

import { visit } from './support/browser.mjs';
import { source } from './support/client.mjs';
import { ROOT, startDaemon } from './support/daemon.mjs';

const daemon = await startDaemon();
const admin = await daemon.connect();
after(() => admin.close().then(daemon.stop));

const example = (path) => readFileSync(join(ROOT, 'examples', path), 'utf8');
const lastLine = (text) => text.trim().split('\n').at(-1);

// A visit costs more than most tests do, so they share one. Each opens its own program.
const screen = await visit({ after }, `${daemon.url}#token=${daemon.token}`);
await screen.says('Ready');

const COUNTER = `#include <stdio.h>
int total;
int twice(int n) { return n + n; }
int main() {
    int i;
    for (i = 0; i < 10; ++i)
        total += twice(i);
    printf("total %d\\n", total);
    return 3;
}
`;
const COUNTER_LOOP_LINE = 7;

// An example for each machine, with what it prints where no .out file tells.
const SAMPLES = {
  cflea: { path: 'cflea/hello.asm' },
  cm: { path: 'cm/hello.asm' },
  uvm: { path: 'uvm/gcd.asm' },
  uvm2: { path: 'uvm2/hello.asm' },
  nibble: { path: 'nibble/hello.nib' },
  ladder: { path: 'ladder/thermostat.ld', output: /- *10 C/ },
};

// The states after one and two steps by line, as another client of the API finds them.
async function firstStops(isa, path) {
  const vm = await admin.load(isa, source(path.replace(/.*\//, ''), example(path)));
  const stops = [await vm('vm.step', { unit: 'line' }), await vm('vm.step', { unit: 'line' })];
  await vm('vm.destroy');
  return stops;
}

test('it opens on a C example, which one click runs and steps show a struct in', async () => {
  await screen.role('tab', 'tour.c').waitFor();
  await screen.press('Run');
  await screen.says('Finished with exit code 0.');
  await screen.sees(lastLine(example('c/tour.out')), screen.terminal);

  const locals = screen.role('group', 'Locals');
  const stepTo = async (button, text) => {
    await screen.press(button);
    await screen.sees(text, screen.page.locator('.cm-line.line-current'));
  };
  await screen.press('Reset');
  await screen.says('Ready');
  await stepTo('Step', 'struct ball ball =');
  await stepTo('Over', 'while (');
  await screen.sees('{height = 100, bounces = 0}', locals);
  await stepTo('Over', 'bounce(&ball);');
  await stepTo('Step', 'ball->height =');
  await stepTo('Over', 'ball->bounces++');
  await screen.sees('struct ball *', locals);
  await screen.press('ball');
  await screen.role('button', 'height: 66').waitFor();
  await stepTo('Back', 'ball->height =');
  await screen.role('button', 'height: 100').waitFor();

  // What was unfolded is so again when its function is next called.
  await stepTo('Out', 'printf(');
  await stepTo('Over', 'while (');
  await stepTo('Over', 'bounce(&ball);');
  await stepTo('Step', 'ball->height =');
  await screen.role('button', '*ball').waitFor();
});

test('every machine can be edited, stopped, stepped both ways and run', async (t) => {
  for (const isa of (await admin.call('server.info')).machines) {
    await t.test(isa, async () => {
      const { path, output = lastLine(example(path.replace(/\.\w+$/, '.out'))) } = SAMPLES[isa];
      const [first, second] = await firstStops(isa, path);
      await screen.chooseMachine(isa);
      await screen.choose('Example', path);
      await screen.says('Ready');
      await screen.tab(path.replace(/.*\//, ''));

      await screen.typeAtTop(' @@@ nonsense\n');
      await screen.page.locator('.cm-lintRange-error, .cm-lintPoint-error').first().waitFor();
      await screen.press('Run');
      await screen.sees(/Error.*:1:\d+/, screen.role('tabpanel', 'Problems'));
      await screen.editor.press('Control+z');

      await screen.setBreakpoint(first.line);
      await screen.press('Run');
      await screen.says(`At the breakpoint on line ${first.line}.`);
      await screen.reaches(first.steps);
      await screen.press('Step');
      await screen.reaches(second.steps);
      const text = example(path).split('\n')[second.line - 1].trim();
      await screen.sees(text, screen.page.locator('.cm-line.line-current'));
      await screen.press('Back');
      await screen.reaches(first.steps);

      await screen.clickLineNumber(first.line);
      await screen.page.locator('.mark-gutter .dot').waitFor({ state: 'detached' });
      await screen.press('Run');
      await screen.tab('Console');
      await screen.sees(output, screen.terminal);
    });
  }
});

test('conditions, watches, edits and the timeline', async () => {
  await screen.open('counter.c', COUNTER);
  await screen.clickLineNumber(COUNTER_LOOP_LINE, { button: 'right' });
  await screen.answer({ 'Stop only if': 'i == nowhere' }, 'Set breakpoint');
  await screen.sees('nowhere', screen.dialog.getByRole('alert'));
  await screen.answer({ 'Stop only if': 'i == 4' }, 'Set breakpoint');

  // The breakpoint moves down with its line.
  await screen.typeAtTop('\n');
  await screen.says('Edited');
  await screen.page.keyboard.press('F5');
  await screen.says(`At the breakpoint on line ${COUNTER_LOOP_LINE + 1}.`);
  await screen.enter('Watch an expression', 'total * 10');
  await screen.sees('120', screen.role('group', 'Watches'));

  await screen.page.keyboard.press('F11');
  await screen.sees(/twice.*main/, screen.role('tabpanel', 'Call stack'));
  await screen.press('total: 12');
  await screen.enter('total', '0x100');
  await screen.sees('2560', screen.role('group', 'Watches').locator('.changed'));

  await screen.tab('Memory');
  await screen.enter('Go to an address or a name', 'total');
  const { vm } = (await admin.call('vm.list')).vms.find(({ program }) => program === 'counter.c');
  const { address } = await admin.call('vm.evaluate', { vm, expression: 'total' });
  const byte = `Byte at ${address.toString(16).toUpperCase().padStart(4, '0')}`;
  await screen.press(`${byte}: 00`);
  await screen.enter(byte, `${'2a'.repeat(40)}x`);
  await screen.sees('is not a byte');
  await screen.press('Dismiss');
  await screen.press(`${byte}: 00`);
  await screen.enter(byte, '2a');
  await screen.role('button', `total: ${0x12a}`).waitFor();

  await screen.page.getByRole('button', { name: /^index: / }).click();
  await screen.enter('index', '0x1234');
  await screen.role('button', 'index: 0x1234').waitFor();
  assert.equal((await admin.call('vm.state', { vm })).registers.index, 0x1234);

  await screen.press('Run');
  await screen.says('Finished with exit code 3.');
  await screen.sees(`total ${0x12a + 78}`, screen.terminal);
  await screen.role('slider', 'Timeline').fill('5');
  await screen.reaches(5);
  await screen.terminal.filter({ hasNotText: 'total' }).waitFor();
  await screen.role('slider', 'Timeline').press('End');
  await screen.sees('total', screen.terminal);
  await screen.press('Run back');
  await screen.says('At the breakpoint');
  await screen.tab('Code');
});

test('a log point logs, and a watchpoint names what changed', async () => {
  await screen.open('logged.c', COUNTER);
  await screen.clickLineNumber(COUNTER_LOOP_LINE, { button: 'right' });
  await screen.answer({ 'Log this, and do not stop': 'round {i};' }, 'Set breakpoint');
  await screen.tab('Breakpoints');
  await screen.press('Stop on data');
  await screen.answer({ 'Stop when': 'total' }, 'Set watchpoint');

  // The first round writes 0 over 0, which is no change.
  await screen.press('Run');
  await screen.says('total went from 0 to 2');
  await screen.press('Run');
  await screen.says('total went from 2 to 6');
  await screen.tab(/^Log/);
  await screen.sees(/^round 0;\s+round 1;\s+round 2;$/, screen.page.locator('.log'));

  // The next program has a `total` too, but not the watchpoint.
  await screen.open('unwatched.c', COUNTER);
  await screen.press('Run');
  await screen.says('Finished');
});

test('a fork runs apart from its original, and a stored snapshot comes back', async () => {
  await screen.open('forked.c', COUNTER);
  await screen.clickLineNumber(COUNTER_LOOP_LINE, { button: 'right' });
  await screen.answer({ 'Stop only if': 'i == 3' }, 'Set breakpoint');
  await screen.press('Run');
  await screen.says('At the breakpoint');
  await screen.menu('File', 'Save snapshot');
  await screen.answer({ Name: 'early' }, 'Save');
  await screen.follow('VMs');
  await screen.press('Fork forked.c');
  await screen.role('button', 'Take a copy').waitFor();
  await screen.role('button', 'total: 6').waitFor();
  await screen.press('Run');
  await screen.role('button', 'total: 90').waitFor();

  // The fork's run has left the original where it was.
  await screen.follow('Debugger');
  await screen.role('button', 'total: 6').waitFor();
  await screen.chooseMachine('uvm');
  await screen.follow('Files');
  await screen.press('Restore early');
  await screen.role('tab', 'forked.c').waitFor();
  await screen.role('button', 'total: 6').waitFor();
});

test('settings reach the compiler, and are kept', async () => {
  await screen.open(
    'halve.c',
    `#ifndef NUMBER
     #define NUMBER 2
     #endif
     int number = NUMBER;
     int main() { return number / 2 + 10; }`,
  );
  await screen.menu('File', 'Settings');
  await screen.dialog.getByLabel('Signed division').check();
  await screen.answer({ Macros: 'NUMBER=-8' }, 'Apply');
  await screen.press('Run');
  await screen.says('Finished with exit code 6.');
  await screen.menu('File', 'Settings');
  assert.equal(await screen.role('textbox', 'Macros').inputValue(), 'NUMBER=-8');
  await screen.press('Cancel');
});

// Browsers hold drafts in this form, so it must keep opening.
const VERSION_1_DRAFT = {
  name: 'mote:1:/:draft:admin',
  value: JSON.stringify({
    name: 'counter',
    isa: 'cflea',
    files: [{ name: 'counter.c', text: COUNTER }],
    marks: [{ file: 'counter.c', line: 9, enabled: false }],
    watches: ['total + 1'],
    unsaved: true,
  }),
};

test('a stored draft, coverage, slow running, help and completion', async () => {
  await screen.page.evaluate(
    ({ name, value }) => globalThis.localStorage.setItem(name, value),
    VERSION_1_DRAFT,
  );
  await screen.page.reload();
  await screen.says('Ready');
  await screen.sees('total + 1', screen.role('group', 'Watches'));
  await screen.page.locator('.mark-gutter .dot.off').waitFor();
  await screen.press('Coverage');
  await screen.press('Run');
  await screen.page.getByTitle('Ran 10 times').first().waitFor();
  await screen.tab('Profile');
  await screen.page.getByRole('row', { name: /^twice 10 / }).waitFor();

  await screen.setBreakpoint(COUNTER_LOOP_LINE);
  await screen.choose('Speed', '8 steps/s');
  await screen.press('Run');
  await screen.says(`At the breakpoint on line ${COUNTER_LOOP_LINE}.`);
  await screen.choose('Speed', 'Real time');

  const { mnemonics } = (await admin.call('server.machines')).machines.find(
    (m) => m.name === 'uvm',
  );
  await screen.chooseMachine('uvm');
  await screen.choose('Example', '.asm');
  await screen.role('tab', 'main.asm').waitFor();
  // The counts were the old VM's.
  await screen.page.getByRole('button', { name: 'Coverage', pressed: false }).waitFor();
  await screen.editor.pressSequentially(' HL');
  await screen.page.getByRole('option', { name: /^HLT/ }).click();
  await screen.editor.getByText('HLT').hover();
  const { help } = mnemonics.find(({ name }) => name.toUpperCase() === 'HLT');
  await screen.sees(help, screen.page.locator('.word-help'));
});

test('the console takes input, and an endless print leaves the page working', async () => {
  await screen.open(
    'parrot.c',
    `#include <stdio.h>
     int main() {
         int n = 0, c;
         while (getchar() != '\\n') ++n;
         printf("%d letters", n);
         for (c = getchar();;) putchar(c + 1);
     }`,
  );
  await screen.press('Run');
  await screen.says('Waiting');
  await screen.page.locator('.terminal-host').click();
  await screen.page.keyboard.type('hix');
  await screen.page.keyboard.press('Backspace');
  await screen.page.keyboard.press('Enter');
  await screen.sees(/^hi\s*2 letters/, screen.terminal);

  await screen.press('Raw keys');
  await screen.page.locator('.terminal-host').click();
  await screen.page.keyboard.press('a');
  await screen.sees('bbbbbbbb', screen.terminal);
  await screen.sees(/Step [\d,]{9}/, screen.page.locator('.steps'));
  await screen.press('Pause');
  await screen.says('Paused');
});

test('a draft comes back paused on the same VM, and is shelved when replaced', async () => {
  await screen.open('spin.c', 'int main() {\n    for (;;) {}\n    return 0;\n}\n');
  await screen.typeAtTop('// mine\n');
  await screen.press('Run');
  await screen.says('Running');
  const spinning = async () =>
    (await admin.call('vm.list')).vms.filter((vm) => vm.program === 'spin.c');
  const [before] = await spinning();

  await screen.page.reload();
  await screen.says('Paused');
  await screen.sees('// mine', screen.editor);
  const [now, ...others] = await spinning();
  assert.deepEqual([now.vm, now.status, others], [before.vm, 'paused', []]);
  assert.ok(now.steps > 0);

  await screen.chooseMachine('uvm');
  await screen.follow('Files');
  await screen.press('Open the draft spin');
  await screen.sees('// mine', screen.editor);
});

test('the editor shows a source however it was saved', async () => {
  const text = `// café €\n${COUNTER}`;
  const utf16 = Buffer.from(text, 'utf16le');
  const utf32 = Buffer.from(Uint32Array.from(`\ufeff${text}`, (c) => c.codePointAt(0)).buffer);
  const saved = {
    'utf16le.c': utf16,
    'utf16be.c': Buffer.from(utf16).swap16(),
    'utf32le.c': utf32,
    'utf32be.c': Buffer.from(utf32).swap32(),
    'windows.c': Buffer.from(text.replace('€', '\x80').replaceAll('\n', '\r\r\n'), 'latin1'),
    'dos.c': Buffer.concat([Buffer.from(text.replaceAll('\n', '\r')), Buffer.of(0x1a, 0xe5, 0)]),
  };
  for (const [name, bytes] of Object.entries(saved)) {
    await screen.open(name, bytes);
    await screen.role('tab', name).waitFor();
    assert.equal(String((await screen.download('Download source')).bytes), text, name);
  }
});

test('files come in by drop and picker, and go out as downloads', async () => {
  const saved = Buffer.from(`\ufeff${COUNTER.replaceAll('\n', '\r\n')}`, 'utf16le');
  const dataTransfer = await screen.page.evaluateHandle(
    (bytes) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([Uint8Array.from(bytes)], 'dropped.c'));
      return transfer;
    },
    [...saved],
  );
  await screen.editor.dispatchEvent('drop', { dataTransfer });
  await screen.role('tab', 'dropped.c').waitFor();
  assert.equal(String((await screen.download('Download source')).bytes), COUNTER);
  assert.match(String((await screen.download('Download listing')).bytes), /twice/);

  await screen.setBreakpoint(COUNTER_LOOP_LINE);
  await screen.press('Run');
  await screen.says('At the breakpoint');
  const snapshot = await screen.download('Download snapshot');
  const image = await screen.download('Download image', 'Download');

  await screen.open(image.name, image.bytes);
  await screen.press('Run');
  await screen.sees('total 90', screen.terminal);
  await screen.press('Turn it into assembly');
  await screen.role('tab', 'dropped.asm').waitFor();

  await screen.pick(snapshot.name, snapshot.bytes);
  await screen.sees('total += twice(i);', screen.page.locator('.cm-line.line-current'));
});

test('a ladder diagram shows its power, takes clicks and is charted', async () => {
  await screen.chooseMachine('ladder');
  await screen.choose('Example', 'ladder/motor.ld');
  const rung = screen.role('group', 'Rung 2');
  const contact = (name) => rung.getByRole('switch', { name });
  const coilIsOn = rung.locator('.part.active', { hasText: 'COIL Ymotor' });
  const scan = async (number) => {
    await screen.press('Scan');
    await screen.sees(`Scan ${number} `);
  };

  await contact('Xstart').waitFor();
  await scan(1);
  await contact('Xstart').click();
  await scan(2);
  await coilIsOn.waitFor();
  await screen.role('img', 'Ymotor is on').waitFor();

  // The motor holds itself on, through the branch under the start button.
  await contact('Xstart').press('Space');
  await scan(3);
  await contact('Xstart').locator('.wire:not(.live)').waitFor({ state: 'attached' });
  await coilIsOn.waitFor();

  await screen.role('group', 'Inputs and outputs').getByRole('switch', { name: 'Xstop' }).click();
  await scan(4);
  await coilIsOn.waitFor({ state: 'detached' });
  await screen.sees('Scans 1 to 4');
  const chart = screen.role('img', 'Ymotor over time').locator('path').last();
  assert.equal(await chart.getAttribute('d'), 'M0 1H0V1H1V0H3V1H4');
});
