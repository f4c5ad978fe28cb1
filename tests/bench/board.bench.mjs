// The emulated Nano, whose line carries 115200 baud and whose chip keeps to 16 MHz.
import { join } from 'node:path';

import { describeBoard, startBoard } from '../e2e/support/board.mjs';
import { file, source } from '../e2e/support/client.mjs';
import { RECORDED, startDaemon } from '../e2e/support/daemon.mjs';
import { seeded } from '../e2e/support/wire.mjs';
import { milliseconds, report, samples } from './support.mjs';

const LINE_BYTES_PER_MS = 11.52;

const PRINTF = `#include <stdio.h>
int main(void) {
    int i;
    for (i = 1; i <= 20; i++) printf("%2d squared is %3d\\n", i, i * i);
    return 0;
}`;

// The best of several: a busy host can slow the emulator down, but nothing can speed it up.
const timed = async (count, action) =>
  Math.min(...(await samples(count, () => milliseconds(action))));

export default async function () {
  const daemon = await startDaemon();
  const board = await startBoard(null, 'nano', 'cflea');
  try {
    const client = await daemon.connect();
    await client.call('board.attach', { name: 'nano', device: board.device });
    const vm = client.handle((await client.call('vm.create', { isa: 'cflea', board: 'nano' })).vm);
    const load = (program) => vm('vm.load', { files: [program] });

    // Random bytes that just fill the board: all of them are sent, and none can be left out.
    const size = (await describeBoard(client, 'nano')).memory_bytes;
    const random = seeded(1);
    const image = source(
      'random.bin',
      Array.from({ length: size }, () => random(256)),
    );
    const share = size / LINE_BYTES_PER_MS / (await timed(30, () => load(image)));
    report(`verified load of ${size} bytes, of the line rate`, 100 * share, '%', { atLeast: 70 });

    await load(source('loop.asm', ' ORG $1000\nloop LD n\n INC\n ST n\n SJMP loop\nn FDB 0\n'));
    report('one step', await timed(50, () => vm('vm.step')), 'ms');
    const stepsMs = await timed(3, () => vm('vm.step', { count: 20000 }));
    report('C-FLEA instructions a second', Math.round(20000 / stepsMs) * 1000, '');

    for (const program of [
      file(join(RECORDED, 'cflea/programs/sieve.hex')),
      source('printf.c', PRINTF),
    ]) {
      await load(program);
      report(`run of ${program.name}`, await timed(1, () => vm('vm.run', { wait: true })), 'ms');
    }
    await client.close();
  } finally {
    await board.stop();
    await daemon.stop();
  }
}
