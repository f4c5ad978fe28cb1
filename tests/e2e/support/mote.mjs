// Runs `mote` as a user would, but with none of the real user's servers, logins or history.
import assert from 'node:assert/strict';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

import { BUILD, launch, scratch } from './daemon.mjs';

export const MOTE = join(BUILD, 'mote');
const HOME = scratch();

export function environment(extra = {}) {
  const inherited = Object.entries(process.env).filter(([name]) => !/^(MOTE|XDG)_/.test(name));
  return { ...Object.fromEntries(inherited), HOME, LC_ALL: 'C.UTF-8', TERM: 'xterm', ...extra };
}

// The variables that point `mote` at a daemon of startDaemon's.
export const on = (daemon, token = daemon.token) => ({
  MOTE_SERVER: daemon.url,
  MOTE_TOKEN: token,
});

// A scratch folder that holds these files.
export function folderWith(files = {}) {
  const folder = scratch();
  for (const [name, contents] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), contents);
  }
  return folder;
}

// Starts it with standard input open. `finished` gives {status, stdout, bytes, stderr}.
export function startMote(args, { env, program = MOTE, ...options } = {}) {
  const child = launch(program, args, { ...options, env: environment(env) });
  const chunks = { stdout: [], stderr: [] };
  for (const name of ['stdout', 'stderr']) child[name]?.on('data', (c) => chunks[name].push(c));
  child.stdin?.on('error', () => {});
  child.finished = child.ended.then((status) => {
    const bytes = Buffer.concat(chunks.stdout);
    const stderr = String(Buffer.concat(chunks.stderr));
    assert.doesNotMatch(stderr, /Sanitizer|runtime error/);
    return { status, stdout: String(bytes), bytes, stderr };
  });
  return child;
}

export function mote(args, { input, ...options } = {}) {
  const child = startMote(args, options);
  child.stdin?.end(input);
  return child.finished;
}

// The standard output of a command that must succeed.
export async function output(args, options) {
  const { status, stdout, stderr } = await mote(args, options);
  assert.equal(status, 0, stderr);
  return stdout;
}

// Checks that a command fails with 125, says why, and writes nothing else.
export async function refused(args, message, options) {
  const { status, stdout, stderr } = await mote(args, options);
  assert.match(stderr, message);
  assert.deepEqual({ status, stdout }, { status: 125, stdout: '' });
  return stderr;
}

// Runs a shell command, in which $MOTE is the program, on a pseudo-terminal.
export function inTerminal(command, { env, ...options } = {}) {
  const child = launch('script', ['--quiet', '--return', '--command', command, '/dev/null'], {
    ...options,
    env: environment({ ...env, MOTE, SHELL: '/bin/bash' }),
  });
  // Types keys, and waits for a pattern in what follows them.
  child.type = (keys, pattern) => {
    child.log = '';
    child.stdin.write(keys);
    return child.printed(pattern);
  };
  return child;
}

// Small C-FLEA programs, as lines of assembly.
export const assembly = (...lines) => lines.map((line) => `${line}\n`).join('');
const say = (character) => [` LDB #'${character}'`, ' OUT 0'];

export const PROGRAMS = {
  'exit.asm': assembly(' LD #300', 'stop SJMP stop'),
  'spin.asm': assembly(...say('>'), 'again INC', ' SJMP again'),
  'flood.asm': assembly(" LDB #'y'", 'again OUT 0', ' SJMP again'),
  'fault.asm': assembly(...say('a'), ' CALL divide', 'stop SJMP stop', 'divide DIVB #0', ' RET'),
  // Copies its input until a poll finds nothing.
  'copy.asm': assembly(
    ...['next IN 0', ' INC', ' SJZ stop', ' DEC', ' OUT 0', ' SJMP next'],
    'stop SJMP stop',
  ),
  // Prompts, polls for one key, and exits with it.
  'key.asm': assembly(...say('?'), 'poll IN 0', ' INC', ' SJZ poll', ' DEC', 'stop SJMP stop'),
  'sum.c': `#include <stdio.h>

struct point { int x, y; };
struct point corner = {3, 4};
int total;

int add(int amount) {
    int before = total;
    total = before + amount;
    return total;
}

int main(void) {
    int i;
    for (i = corner.x - 2; i <= 4; i++)
        add(i);
    printf("total %d\\n", total);
    return total;
}
`,
};
