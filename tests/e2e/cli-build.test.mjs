// mote build, dis, cma and uvm; options, help, the man page and completion.
import assert from 'node:assert/strict';
import { readFileSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { after, test } from 'node:test';

import { RECORDED, ROOT, startDaemon } from './support/daemon.mjs';
import { MOTE, PROGRAMS, folderWith, mote, on, output, refused } from './support/mote.mjs';

const daemon = await startDaemon();
after(() => daemon.stop());
const within = (files) => ({ cwd: folderWith(files), env: on(daemon) });
const contents = ({ cwd }, name, encoding) => readFileSync(join(cwd, name), encoding);
const names = ({ cwd }) => readdirSync(cwd).sort();

test('each image format runs as its source does', async () => {
  const here = within(PROGRAMS);
  for (const image of ['sum.hex', 'sum.S19', 'sum.dvm']) {
    await output(['build', 'sum.c', '-o', image], here);
    const { status, stdout } = await mote(['run', image], here);
    assert.deepEqual([status, stdout], [10, 'total 10\n'], image);
  }
});

test('an entry comes back from each image, or its loss is told', async () => {
  const here = within({ 'late.asm': ' ORG $200\n FCB $ED\ngo LD #7\n SJMP *\n END go\n' });
  const statusOf = async (...args) => (await mote(['run', '--isa=cflea', ...args], here)).status;
  for (const image of ['late.hex', 'late.s19']) {
    await output(['build', 'late.asm', '-o', image], here);
    assert.equal(await statusOf(image), 7, image);
  }
  await refused(['build', 'late.asm', '-o', 'late.dvm'], /entry is elsewhere/, here);
  const { stderr } = await mote(['build', 'late.asm', '-o', 'late.bin'], here);
  assert.match(stderr, /run it with --entry 0x201/);
  assert.equal(await statusOf('late.bin', '--entry', '0x201'), 7);
});

test('debug information travels beside an image', async () => {
  const here = within(PROGRAMS);
  await output(['build', '--isa=cflea', '-g', 'fault.asm', '-ofault.bin', '-l', 'fault.lst'], here);
  assert.match(contents(here, 'fault.lst', 'utf8'), /divide +DIVB/);
  assert.match((await mote(['run', 'fault.bin'], here)).stderr, /fault\.asm:5/);
  await output(['build', '--isa=cflea', '-g', 'fault.asm', '-o', 'other.ihx'], here);
  assert.match((await mote(['run', 'other.ihx'], here)).stderr, /fault\.asm:5/);
});

test('disassembly builds to the same bytes', async () => {
  const here = within();
  const image = join(RECORDED, 'cflea/programs/sieve.hex');
  await output(['dis', image, '-o', 'again.asm'], here);
  assert.equal(await output(['dis', image], here), contents(here, 'again.asm', 'utf8'));
  await output(['build', 'again.asm', '-o', 'again.bin'], here);
  const { bytes } = await mote(['build', image, '-o', '-', '--format', 'bin'], here);
  assert.ok(bytes.length > 100 && bytes.equals(contents(here, 'again.bin')));
});

test('a raw image goes to its address', async () => {
  const here = within({ 'halt.bin': Buffer.from([0x00, 0x07]) });
  const { stdout } = await mote(['run', '--isa=uvm', 'halt.bin@0x200', '--json'], here);
  assert.deepEqual([JSON.parse(stdout).exit_code, JSON.parse(stdout).registers.pc], [7, 0x202]);
});

test('C brings its includes along, however they were saved', async () => {
  const source = '\ufeff# include "../inc/a.h"\r\nint main(void) { return A + EXTRA; }\r\n';
  const here = within({
    'src/main.c': Buffer.from(source, 'utf16le'),
    'inc/a.h': '#ifndef A\r#define A (B + 1)\r#include "b.def"\r#include "a.h"\r#endif',
    'inc/b.def': '#define B 40\n',
  });
  const { status, stderr } = await mote(['run', './src/main.c', '-DEXTRA=2'], here);
  assert.equal(status, 43, stderr);
});

test('errors come all at once with carets, hold no escapes, and leave no file', async () => {
  const here = within({ 'bad.asm': '\tLD\tnowhere\n LD nothing ; \x1b[2J\u009b\n' });
  const args = ['build', '--isa=cflea', 'bad.asm', '-g', '-o', 'bad.hex', '-l', 'bad.lst'];
  const lines = (await refused(args, /^bad\.asm:1:5: error: /, here)).split('\n');
  assert.equal(lines[2].indexOf('^'), lines[1].indexOf('nowhere'));
  assert.match(lines[3], /^bad\.asm:2:5: error: /);
  assert.match(lines[4], /^[ -~]+\[2J\\u009b$/);
  assert.deepEqual(names(here), ['bad.asm']);
});

test('an output that cannot be written leaves no other, and no input is overwritten', async () => {
  const here = within({ 'exit.asm': PROGRAMS['exit.asm'] });
  const build = ['build', '--isa=cflea', 'exit.asm'];
  await refused(
    [...build, '-o', 'absent/a.hex', '-l', 'a.lst'],
    /cannot write absent\/a\.hex/,
    here,
  );
  await refused([...build, '-o', 'a.hex', '-l', './exit.asm'], /is an input/, here);
  await refused([...build, '-o', 'a.elf'], /\.elf/, here);
  assert.deepEqual(names(here), ['exit.asm']);

  const other = within({ 'a.c': '#include "a.h"\n', 'a.h': 'int main() {}\n', 'a.bin': 'xy' });
  for (const args of [
    ['build', '--isa=uvm', 'a.bin@0x100', '-o', 'a.bin'],
    ['build', 'a.c', '-l', 'a.h'],
    ['dis', 'a.c', '-o', 'a.c'],
    ['run', 'a.c', '--coverage', 'a.c'],
  ])
    await refused(args, /is an input/, other);
});

test('cma writes Pgm.exe and Pgm.lst, also through a link', async () => {
  const here = within({ 'Pgm.asm': readFileSync(join(ROOT, 'examples/cm/hello.asm')) });
  assert.equal(await output(['cma', 'Pgm.asm'], here), '');
  assert.deepEqual(names(here), ['Pgm.asm', 'Pgm.exe']);

  const program = join(folderWith(), 'cma');
  symlinkSync(MOTE, program);
  const shown = await output(['-banner', '-l', '-v', 'Pgm.asm'], { cwd: here.cwd, program });
  assert.ok(shown.startsWith('Cm assembler') && shown.includes(contents(here, 'Pgm.lst', 'utf8')));
  const expected = readFileSync(join(ROOT, 'examples/cm/hello.out'), 'utf8');
  assert.equal(await output(['run', 'Pgm.exe'], here), expected);
});

test("uvm keeps the original's command line and dump", async () => {
  const here = within({
    'a.asm': 'LDI R2, 100\nLDI R6, 1\nLDI R7, 44\nHLT 300\n',
    data: 'xy',
    'stuck.bin': Buffer.from([0xcf, 0xff]),
  });
  here.program = join(folderWith(), 'uVM');
  symlinkSync(MOTE, here.program);
  assert.equal(await output(['-c', 'a.asm'], here), "Assembling 'a.asm' -> 'output.bin'\n");

  const ran = await mote(['-a', '100', 'output.bin', '-a', '0x2F0', 'data', '-p', '0x100'], here);
  assert.equal(ran.status, 44);
  assert.deepEqual(ran.stdout.split('\n'), [
    "Loaded 'output.bin' at 0x0100 (8 bytes)",
    "Loaded 'data' at 0x02F0 (2 bytes)",
    'VM Halted with code 300',
    'PC: 0108 carry: 0 halted: 1 haltcode: 012C (300)',
    'R0: 00 (000) R4: 00 (000) R8: 00 (000) RC: 00 (000)',
    'R1: 00 (000) R5: 00 (000) R9: 00 (000) RD: 00 (000)',
    'R2: 64 (100) R6: 01 (001) RA: 00 (000) RE: 00 (000)',
    'R3: 00 (000) R7: 2C (044) RB: 00 (000) RF: 00 (000)',
    'RXB: 12C (00300) RXE: 00 (00000)',
    'RXC: 00 (00000) RXF: 00 (00000)',
    'RXD: 00 (00000)',
    '',
  ]);
  const respelt = await mote(['--address=100', 'output.bin', '-a2F0', 'data', '-pc', '100'], here);
  assert.equal(respelt.stdout, ran.stdout);
  assert.match((await mote(['stuck.bin'], here)).stdout, /^Error: .*\(code 4\)$/m);
  for (const args of [[], ['output.bin', 'data'], ['-a', 'zz', 'data'], ['-a', '1'], ['-p']])
    assert.equal((await mote(args, here)).status, 1, args.join(' '));
});

test('a wrong command line is named, with a likely spelling', async () => {
  await refused(['biuld'], /did you mean 'build'/);
  await refused(['run', '--timeuot', '1'], /did you mean --timeout/);
  await refused(['run', 'a.c', '--max-steps', '-1'], /--max-steps takes a whole number/);
  await refused(['run', 'a.c', '--timeout', 'soon'], /--timeout takes a time/);
  await refused(['run', 'a.c', '--isa'], /--isa needs NAME/);
  await refused(['dis'], /usage: mote dis FILE/);
  await refused(['users'], /needs a server/);
  assert.match(await output(['--version']), /^mote \d+\.\d+\.\d+\n$/);
});

test('the man page and the manual are true to the tables', async () => {
  const page = await output(['help', '--man']);
  const saved = readFileSync(join(ROOT, 'clients/cli/mote.1'), 'utf8');
  assert.equal(saved, page, 'run: mote help --man > clients/cli/mote.1');

  const plain = page.replace(/\\f[BIR]/g, '').replaceAll('\\-', '-');
  const manual = readFileSync(join(ROOT, 'docs/cli.md'), 'utf8');
  const words = (text, pattern) => new Set(text.match(pattern));
  for (const command of words(plain, /(?<=^\.SS )mote [a-z]+/gm))
    assert.ok(manual.includes(command), `docs/cli.md lacks ${command}`);
  const options = words(plain, /--[a-z][a-z-]+/g);
  for (const option of words(manual, /--[a-z][a-z-]+/g))
    assert.ok(options.has(option), `there is no ${option}`);
  assert.match(await output(['rooms', '--help']), /mote rooms create NAME[^]*--server URL/);
});

test('bash completes commands, options and machines', async () => {
  const script = `. clients/cli/mote.bash; COMP_WORDS=(mote "$@"); COMP_CWORD=$#
    _mote "$0"; echo "\${COMPREPLY[*]}"`;
  const complete = (...words) =>
    output(['-c', script, MOTE, ...words], { program: 'bash', cwd: ROOT });
  assert.equal(await complete('de'), 'debug\n');
  assert.equal(await complete('users', ''), 'add reissue delete\n');
  assert.equal(await complete('run', 'a.c', '--ma'), '--max-steps\n');
  assert.equal(await complete('run', '--isa', 'uv'), 'uvm uvm2\n');
  assert.equal(await complete('run', 'a'), '\n');
});
