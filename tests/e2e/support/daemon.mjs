// Starts the programs under test. They come from $MOTE_BUILD, or else the sanitized build.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

import { afterTest } from './cleanup.mjs';
import { Client } from './client.mjs';

export const ROOT = fileURLToPath(new URL('../../..', import.meta.url));
export const BUILD = resolve(ROOT, process.env.MOTE_BUILD ?? 'build/sanitize');
export const RECORDED = join(ROOT, 'tests/conformance/vectors');

// Other people's programs are no part of Mote. Pass `needsPublic` as a test's options.
export const PUBLIC = resolve(ROOT, process.env.MOTE_PUBLIC_VECTORS ?? '../shared/vectors/public');
export const needsPublic = { skip: !existsSync(PUBLIC) && 'the public vectors are absent' };

const leftovers = [];
process.on('exit', () => leftovers.reverse().forEach((remove) => remove()));
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));

// A test file that hangs must fail, and Node.js 18 has no --test-timeout.
function giveUp() {
  console.error(`${process.argv[1]} has not ended in ten minutes`);
  process.exit(1);
}
if (process.env.NODE_TEST_CONTEXT) setTimeout(giveUp, 600_000).unref();

// A folder that goes when the test file ends.
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), 'mote-'));
  leftovers.push(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

// Starts a program that is ended with the test file at the latest. `log` is all that it has printed,
// `ended` gives its status or signal, and `printed` waits for a pattern in the log.
export function launch(program, args, options = {}) {
  const child = spawn(program, args, options);
  leftovers.push(() => child.kill());
  child.log = '';
  child.ended = once(child, 'close').then(([status, signal]) => status ?? signal);
  for (const stream of [child.stdout, child.stderr]) {
    stream?.on('data', (chunk) => {
      child.log += chunk;
      child.emit('log');
    });
  }
  child.printed = async (pattern) => {
    for (let alive = true; !pattern.test(child.log);) {
      assert.ok(alive, `${program} ended without printing ${pattern}:\n${child.log}`);
      alive = await Promise.race([once(child, 'log'), child.ended.then(() => false)]);
    }
    return child.log.match(pattern);
  };
  return child;
}

// Starts moted on a free port. `config` is YAML text, or an object. With a test's context `t`, the
// daemon is stopped after the test; else call `stop`, which fails on any sanitizer report.
export async function startDaemon(t, options = {}) {
  const { state = scratch(), config, listen = '127.0.0.1:0', env, wrapper = [] } = options;
  const { program = 'moted' } = options;
  const configFile = join(scratch(), 'moted.yaml');
  const configure = (contents) =>
    writeFileSync(configFile, typeof contents === 'string' ? contents : JSON.stringify(contents));
  const args = [...wrapper, join(BUILD, program), '--listen', listen, '--state', state];
  args.push(...(options.args ?? []));
  if (config) {
    configure(config);
    args.push('--config', configFile);
  }

  const child = launch(args[0], args.slice(1), { env: { ...process.env, ...env } });
  const [, url] = await child.printed(/listening on (https?:\/\/\S+\/)/);
  const token = readFileSync(join(state, 'admin.token'), 'utf8').trim();
  let expectedEnd = 0;

  const daemon = {
    child,
    url,
    state,
    token,
    configure,
    connect: (as = token, socketOptions = {}) => Client.open(url, as, socketOptions),
    async stop() {
      child.kill('SIGTERM');
      assert.equal(await child.ended, expectedEnd, child.log);
    },
    async kill() {
      expectedEnd = 'SIGKILL';
      child.kill('SIGKILL');
      await child.ended;
    },
  };
  afterTest(t, () => daemon.stop());
  return daemon;
}
