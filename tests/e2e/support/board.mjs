// Emulated boards that run the real firmware. `kind` is nano, microbit or host.
import { existsSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';

import { afterTest } from './cleanup.mjs';
import { BUILD, ROOT, launch, scratch } from './daemon.mjs';

// Pass as the options of a test that needs the Nano or the micro:bit. The host board needs nothing.
export const needsFirmware = {
  skip: !existsSync(join(BUILD, 'firmware/emulate-nano')) && 'the firmware is not built',
};

// Wraps a program that prints "board on DEVICE". With a test's context `t`, it is stopped after the
// test. Its `device` is a link that goes with it: the number of a pty is given out again at once, and
// a daemon that was reconnecting would open another test's.
export async function launchBoard(t, program, args = []) {
  const child = launch(program, args, { env: { ...process.env, MOTE_BUILD: BUILD } });
  const board = {
    child,
    device: join(scratch(), 'tty'),
    // Also serves to pull the plug.
    async stop() {
      rmSync(board.device, { force: true });
      child.kill('SIGTERM');
      await child.ended;
    },
    // One of the Nano's commands, such as `pin 2 1` or `reset`. Forgets what it printed before.
    async command(line) {
      child.log = '';
      child.stdin.write(`${line}\n`);
      await child.printed(/^done /m);
    },
  };
  afterTest(t, () => board.stop());
  const [, pty] = await child.printed(/^board on (\S+)\n/m);
  symlinkSync(pty, board.device);
  return board;
}

// The host board has every machine, and needs no `isa`.
export function startBoard(t, kind = 'host', isa = '') {
  return launchBoard(t, join(ROOT, 'tools/board'), [kind, isa]);
}

// A host board whose C-FLEA has one wrong opcode: see tests/firmware/wrong_opcode.c.
export function startWrongBoard(t) {
  return launchBoard(t, join(BUILD, 'wrong-opcode-monitor'));
}

// Starts a board and attaches it as `name`, with any other parameters of board.attach.
export async function attachBoard(t, admin, name, kind, isa, parameters = {}) {
  const board = await startBoard(t, kind, isa);
  await admin.call('board.attach', { name, device: board.device, ...parameters });
  return board;
}

// The board's entry in board.list.
export async function describeBoard(client, name) {
  return (await client.call('board.list')).boards.find((board) => board.name === name);
}

// That entry, once it has the status.
export function boardBecomes(client, name, status) {
  return client.until('boards', async () => {
    const board = await describeBoard(client, name);
    return board.status === status && board;
  });
}
