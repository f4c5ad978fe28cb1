// What an administrator does to a daemon.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';

import { BUILD, scratch } from './daemon.mjs';

export const MOTED = join(BUILD, 'moted');

// Runs a program to its end. Gives {status, stdout, stderr}.
export function runToEnd(program, args, options) {
  const result = spawnSync(program, args, { encoding: 'utf8', ...options });
  assert.ifError(result.error);
  assert.doesNotMatch(result.stderr, /Sanitizer|runtime error/);
  return result;
}

// The standard output of a program that must succeed.
export function outputOf(program, args, options) {
  const { status, stdout, stderr } = runToEnd(program, args, options);
  assert.equal(status, 0, stdout + stderr);
  return stdout;
}

// Runs `moted --check` on a file's contents, or on an object.
export function checkConfig(contents) {
  const path = join(scratch(), 'moted.yaml');
  const isRaw = typeof contents === 'string' || Buffer.isBuffer(contents);
  writeFileSync(path, isRaw ? contents : JSON.stringify(contents));
  return runToEnd(MOTED, ['--config', path, '--check']);
}

// Sends SIGHUP, and gives what the daemon logs about it.
export async function reload({ child }) {
  const start = child.log.length;
  child.kill('SIGHUP');
  const ending = 'reloaded the configuration|the configuration stays as it was';
  await child.printed(new RegExp(`^[^]{${start},}(${ending})`));
  return child.log.slice(start);
}
