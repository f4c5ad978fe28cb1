// What a private daemon adds to a command, from its start to its exit.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';

import { RECORDED } from '../e2e/support/daemon.mjs';
import { MOTE, environment } from '../e2e/support/mote.mjs';
import { median, milliseconds, report, samples } from './support.mjs';

export default async function () {
  const args = ['run', join(RECORDED, 'cflea/programs/hello.hex')];
  const run = () => {
    const { stdout, stderr } = spawnSync(MOTE, args, { env: environment() });
    if (stdout.length === 0) throw new Error(`mote run failed: ${stderr}`);
  };
  const times = await samples(30, () => milliseconds(run));
  report('mote run of a tiny program, with a private daemon', median(times), 'ms', { atMost: 50 });
}
