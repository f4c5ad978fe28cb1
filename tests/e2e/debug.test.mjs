// mote debug: GDB's commands in a batch, and the prompt through a pseudo-terminal.
import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, test } from 'node:test';

import { attachBoard } from './support/board.mjs';
import { source } from './support/client.mjs';
import { ROOT, startDaemon } from './support/daemon.mjs';
import {
  MOTE,
  PROGRAMS,
  folderWith,
  inTerminal,
  mote,
  on,
  output,
  startMote,
} from './support/mote.mjs';

const daemon = await startDaemon();
const admin = await daemon.connect();
after(() => daemon.stop());
const cwd = folderWith(PROGRAMS);
const here = { cwd, env: on(daemon) };

// Runs each command, and matches what it printed, errors included, against its pattern.
async function converse(args, exchanges) {
  const commands = exchanges.flatMap(([command]) => ['-ex', command, '-ex', 'echo ~~']);
  const both = ['-c', 'exec "$@" 2>&1', 'sh', MOTE];
  const { stdout } = await mote([...both, 'debug', '--batch', ...args, ...commands], {
    ...here,
    program: 'sh',
  });
  const answers = stdout.split('~~');
  assert.equal(answers.pop(), '', stdout);
  assert.equal(answers.length, exchanges.length, stdout);
  exchanges.forEach(([command, pattern = /^$/], i) =>
    assert.match(answers[i], pattern, `${command} gave:\n${answers[i]}`),
  );
}

const FORWARDS = [
  ['b add', /^Breakpoint 1 at 0x\w+: file sum\.c, line 8\.\n$/],
  ['r', /^\nBreakpoint 1, add \(amount=1\) at sum\.c:8\n8\t {4}int before = total;\n$/],
  ['c 2', /add \(amount=3\)/],
  ['n', /^9\t {4}total = before \+ amount;\n$/],
  ['bt', /^#0 {2}add \(amount=3\) at sum\.c:9\n#1 {2}0x\w+ in main \(\) at sum\.c:16\n$/],
  ['i locals', /^before = 3\n$/],
  ['up', /main.*\n16\t/],
  ['p i * 100', /^\$1 = 300\n$/],
  ['down', /add/],
  ['set var before = $1 - 200'],
  ['fin', /main \(\) at sum\.c:1[56]\n.*\nValue returned is \$2 = 103\n$/],
  ['watch total', /^Watchpoint 2: total\n$/],
  ['d 1'],
  ['c', /Old value = 103\nNew value = 107\nadd \(amount=4\)/],
];

test('a C program is debugged forwards and back', () =>
  converse(
    ['sum.c'],
    [
      ...FORWARDS,
      ['disable 2'],
      ['c', /total 107\n\[Program exited with code 107 /],
      ['n', /has exited/],
      ['enable'],
      ['rc', /Old value = 103\nNew value = 107\n[^]*\n9\t/],
      ['p total', /= 103\n/],
      ['rn 2', /^8\t/],
      ['reverse-finish', /\n16\t/],
      ['delete'],
      ['rc', /No more reverse-execution history/],
      ['goto end', /^total 107\n/],
      ['start', /main \(\) at sum\.c:15/],
      ['until 17', /17\t/],
      ['p total', /= 10\n/],
    ],
  ));

test('the same commands work on a board, and going back is refused', async (t) => {
  await attachBoard(t, admin, 'bench');
  await converse(['sum.c', '--board', 'bench'], [...FORWARDS, ['rs', /board|history/]]);
  await output(['boards', 'detach', 'bench'], here);
});

test('values, memory and code are shown', () =>
  converse(
    ['sum.c'],
    [
      ['start', /main/],
      ['p corner', /= \{x = 3, y = 4\}\n/],
      ['p corner.y += 250', /= 254\n/],
      ['p/x corner', /= \{x = 0x3, y = 0xfe\}\n/],
      ['p/t corner.x', /= 11\n/],
      ["p corner.x == '='", /= 0\n/],
      ['ptype corner', /^type = struct point \{\n {4}x: int\n/],
      ['x/4xb &corner', /^0x\w+:\t0x03\t0x00\t0xfe\t0x00\n$/],
      ['x/2dh corner', /:\t3\t254\n$/],
      ['x/s &corner.y', /:\t"\\376"\n$/],
      ['printf "%-3d|%04x|%c|%u%%\\n", corner.x, corner.y, 65, (i8)-1', /^3 {2}\|00fe\|A\|\d+%\n$/],
      ['printf "%s", &corner.x', /^\\x03$/],
      ['printf "%c|", 0', /^\\x00\|$/],
      ['echo a\\0b', /^a\\x00b$/],
      ['printf "%n", 1', /the conversions are/],
      ['printf "%d"', /needs more values/],
      ['x/2i $pc', /^=> 0x\w+: .*\n {3}0x\w+: .*\n$/],
      ['set $acc = 0x1234'],
      ['i r acc', /^acc +0x1234 +4660\n$/],
      ['list add', /^2\t\n3\tstruct[^]*\n11\t\}\n$/],
      ['list', /^12\t\n13\tint main[^]*\n15 =>\t/],
      ['list 5,5', /^5\tint total;\n$/],
      ['disas add', /^add:\n[^]*RET\n$/],
      ['disas 0,+1', /^ {3}0x0000: .*\n$/],
      ['display total', /^1: total = 0\n$/],
      ['n 2', /\n1: total = 1\n$/],
      ['undisplay 1'],
      ['si', /\n=> 0x/],
      ['trace 3', /^( +\d+ {2}0x.*\n){3}$/],
      ['p total +', /column 8 /],
      ['x/3q 0', /'q' is neither/],
      ['re', /could be reverse-continue, /],
      ['frobnicate', /unknown command "frobnicate"/],
    ],
  ));

test('breakpoints take conditions, counts and messages, and keep their numbers', () =>
  converse(
    ['sum.c'],
    [
      ['break sum.c:9 if amount > 1', /Breakpoint 1 /],
      ['logpoint 10 now {total}', /Log point 2 /],
      ['b 9 if amount >', /column 9 /],
      ['run', /^now 1\n\nBreakpoint 1, add \(amount=2\)/],
      ['condition 1'],
      ['ignore 1 1', /next 1 crossings/],
      ['c', /now 3\nnow 6\n\nBreakpoint 1, add \(amount=4\)/],
      ['tbreak 18', /Temporary breakpoint 3 /],
      ['info break', /^Num .*\n1 .* 3 +sum\.c:9, from hit 3\n2 .*logs now \{total\}\n3 .* del /],
      ['condition 1 amount > 0'],
      ['info break', /\n1 .* 3 +sum\.c:9 if amount > 0/],
      ['clear 9', /Deleted breakpoint 1/],
      ['delete 1', /no breakpoint 1/],
      ['c', /\nTemporary breakpoint 3, main/],
    ],
  ));

test('finish shows a result by its type, and nothing where there is none', async () => {
  const lines = [
    'struct pair { int a, b; };',
    'struct pair make(void) { struct pair made = {1, 2}; return made; }',
    'char *name(void) { return "Ada"; }',
    'int less(void) { return -5; }',
    'void nothing(void) { less(); }',
    'int main(void) { char *(*get)(void) = name; make(); get(); nothing(); }',
  ];
  writeFileSync(join(cwd, 'results.c'), lines.join('\n'));
  await converse(
    ['results.c'],
    [
      ...['make', 'less'].map((name) => [`b ${name}`, /Breakpoint/]),
      ['run', /make/],
      ['finish', /Value returned is \$1 = 0x/],
      ['p *$result', /= \{a = 1, b = 2\}/],
      ['c', /less/],
      ['finish', /Value returned is \$3 = -5\n$/],
      ['finish', /nothing\(\); \}\n$/],
      ['p $result', /not in scope/],
    ],
  );
  writeFileSync(join(cwd, 'square.nib'), ': square dup mul ;\n7 square .');
  await converse(
    ['square.nib'],
    [
      ['until square', /square/],
      ['finish', /Top of the stack is \$1 = 49\n$/],
    ],
  );
});

test("a register's alias is spelt as in the source", async () => {
  const lines = ['$n = R1', 'LDI $n, 5', 'LDI R2, 1', 'loop: SUB $n, $n, R2', 'JNZ $n, :loop'];
  writeFileSync(join(cwd, 'down.asm'), lines.join('\n'));
  await converse(
    ['down.asm'],
    [
      ['b loop if $n == 3', /Breakpoint 1/],
      ['run', /Breakpoint 1, /],
      ['p n * 10 + $n', /= 33\n/],
    ],
  );
});

test('input, faults, snapshots and profiles', async () => {
  await converse(
    ['--isa=cflea', 'fault.asm'],
    [
      ['profile start'],
      ['si 2', /^a\n/],
      ['snapshot export early'],
      ['c', /Program faulted: .*zero[^]*5\tdivide/],
      ['profile', /^Own +Total +Calls +Function\n3 /],
      ['snapshot import early', /3\t CALL divide/],
      ['jump stop', /exited with code 97/],
    ],
  );
  writeFileSync(join(cwd, 'in'), 'abc');
  await converse(
    ['--isa=cflea', 'copy.asm'],
    [
      ['run < in', /^abc\n.*exited/],
      ['run', /^abc\n/],
    ],
  );
  const { stdout } = await mote(['debug', join(ROOT, 'examples/cflea/average.asm')], {
    ...here,
    input: 'run\ninput 4\\n8\neof\ncontinue\n',
  });
  assert.match(stdout, /waits for input[^]*2 numbers, average 6\n/);
});

test('a ladder program goes scan by scan', () =>
  converse(
    [join(ROOT, 'examples/ladder/motor.ld')],
    [
      ['set Xstart = 1'],
      ['scan 2', /\[2 scans done\]/],
      ['info io Ymotor', /^Ymotor = 1\n$/],
      ['reverse-scan', /\[1 scans? done\]/],
    ],
  ));

test('a script runs as Windows saved it, and stops at its first error', async () => {
  const script =
    '\ufeff# Sum\r\nb add\r\ncommands\r\n  silent\r\n  output amount\r\n  c\r\nend\r\nrun\r\nq total';
  writeFileSync(join(cwd, 'good.gdb'), Buffer.from(script, 'utf16le'));
  const good = await mote(['debug', 'sum.c', '-x', 'good.gdb', '-batch'], here);
  assert.equal(good.status, 10);
  assert.match(good.stdout, /^Breakpoint 1 at .*\n1\n2\n3\n4\ntotal 10\n/);

  writeFileSync(join(cwd, 'bad.gdb'), '\nsource bad.gdb\necho unreached');
  const bad = await mote(['debug', 'sum.c', '-x', 'bad.gdb', '-batch'], here);
  assert.deepEqual([bad.status, bad.stdout], [125, '']);
  assert.match(bad.stderr, /^bad\.gdb:2: scripts can nest at most 16 deep/);
});

test('tabs part words, and no piece of an overlong line is run', async () => {
  const overlong = `#${' '.repeat(1 << 16)}echo smuggled`;
  const input = `b\t9\tif\tamount > 2\nrun\nset\tvar\ttotal = 7\n${overlong}\noutput total`;
  const { stdout, stderr } = await mote(['debug', 'sum.c'], { ...here, input });
  assert.match(stdout, /add \(amount=3\).*\n.*\n7\n$/);
  assert.equal(stderr, 'a command can have at most 65536 bytes\n');
});

test('a VM that is attached to goes on afterwards, with only its own breakpoints', async () => {
  const vm = await admin.load('cflea', source('spin.asm', PROGRAMS['spin.asm']), {
    name: 'spinner',
  });
  await vm('break.set', { line: 1, enabled: false });
  await vm('vm.run');
  const { stdout } = await mote(['debug', '--attach', 'spinner'], {
    ...here,
    input: 'b again\nc\n',
  });
  assert.match(stdout, /Program paused[^]*Breakpoint 2, .*spin\.asm:3/);
  assert.equal((await vm('vm.state')).status, 'running');
  assert.equal((await vm('break.list')).breakpoints.length, 1);
  await vm('vm.destroy');
});

test('the prompt repeats, completes and remembers, and reloads a changed file', async () => {
  const home = folderWith({ 'sum.c': PROGRAMS['sum.c'] });
  const terminal = inTerminal('$MOTE debug sum.c', { cwd: home, env: { HOME: home } });
  const enter = (keys, pattern) =>
    terminal.type(keys, new RegExp(`${pattern.source}[^]*\\(mote\\) $`));
  await terminal.printed(/\(mote\) $/);
  await enter('tbr\tad\t\r', /Temporary breakpoint 1 at/);
  await enter('run\r', /add \(amount=1\)/);
  await enter('next\r', /9\t/);
  await enter('\r', /10\t/);
  await enter('p bef\t+ corn\t\x7f.y\r', /\$1 = 4/);
  await enter('\x1b[A\r', /\$2 = 4/);
  await terminal.type('info f', /f/);
  await enter('\x03', /Quit/);

  writeFileSync(join(home, 'sum.c'), PROGRAMS['sum.c'].replace('<= 4', '<= 5'));
  await enter('run\r', /loaded again[^]*total 15/);
  terminal.stdin.write('\x04');
  assert.equal(await terminal.ended, 0, terminal.log);
  assert.match(readFileSync(join(home, '.local/state/mote/history'), 'utf8'), /^next$/m);
});

test('the first run keeps what was set, unless a file has changed meanwhile', async () => {
  const exitCode = async (edit) => {
    const folder = folderWith({ 'a.c': 'int code = 1; int main(void) { return code; }' });
    const child = startMote(['debug', 'a.c'], { ...here, cwd: folder });
    child.stdin.write('print code = 2\n');
    await child.printed(/= 2/);
    if (edit) writeFileSync(join(folder, 'a.c'), edit);
    child.stdin.end('run\n');
    return (await child.finished).stdout.match(/exited with code (\d)/)[1];
  };
  assert.equal(await exitCode(), '2');
  assert.equal(await exitCode('int main(void) { return 3; }'), '3');
});

test('the prompt comes back after Ctrl-Z, with what was typed', async () => {
  const terminal = inTerminal('set -m; $MOTE debug sum.c; read -p suspended; fg', here);
  await terminal.printed(/\(mote\) $/);
  await terminal.type('p cor', /p cor/);
  await terminal.type('\x1a', /suspended/);
  await terminal.type('\r', /\(mote\) p cor/);
  await terminal.type('\t', /ner/);
  await terminal.type('\r', /x = 3[^]*\(mote\) $/);
  terminal.stdin.write('\x04');
  assert.equal(await terminal.ended, 0, terminal.log);
});

test('Ctrl-C pauses the program, and keys reach it while it runs', async () => {
  const terminal = inTerminal('$MOTE debug --isa cflea key.asm', here);
  await terminal.printed(/\(mote\) $/);
  await terminal.type('run\r', /\?/);
  await terminal.type('\x03', /Program paused[^]*key\.asm[^]*\(mote\) $/);
  await terminal.type('c\r', /Continuing/);
  await terminal.type('A', /exited with code 65[^]*\(mote\) $/);
  terminal.stdin.write('quit\r');
  assert.equal(await terminal.ended, 0, terminal.log);
});
