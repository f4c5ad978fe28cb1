// Guests' devices on the emulated ATmega's own peripherals.
import assert from 'node:assert/strict';
import { test } from 'node:test';

import { attachBoard, needsFirmware } from './support/board.mjs';
import { source } from './support/client.mjs';
import { startDaemon } from './support/daemon.mjs';

async function loadOn(t, kind, isa, name, text) {
  const client = await (await startDaemon(t)).connect();
  const board = await attachBoard(t, client, kind, kind, isa);
  return { board, vm: await client.load(isa, source(name, text), { board: kind }) };
}

const ladder = (pins, ...rungs) =>
  ['LDmicro0.1', 'CYCLE=10000', 'IO LIST', ...pins, 'END', 'PROGRAM']
    .concat(rungs.flatMap((elements) => ['RUNG', ...elements, 'END']))
    .join('\n');

const values = async (vm, ...names) => Object.values((await vm('vars.get', { names })).values);

test('a ladder coil follows a contact from pin to pin', needsFirmware, async (t) => {
  const text = ladder(['Xbutton at 2', 'Yled at 13'], ['CONTACTS Xbutton 0', 'COIL Yled 0 0 0']);
  const { board, vm } = await loadOn(t, 'nano', 'ladder', 'follow.ld', text);
  await vm('vm.run');
  for (const level of [1, 0, 1]) {
    await board.command(`pin 2 ${level}`);
    await board.child.printed(new RegExp(`^pin 13 ${level}$`, 'm'));
  }
  assert.deepEqual(await values(vm, 'Xbutton', 'Yled'), [1, 1]);

  // The emulator takes a pulse that has no length.
  await board.command('pin 3 1\npin 3 0\npin 3 1');

  // A board that is set free lets go of its pins.
  board.child.log = '';
  await vm('vm.destroy');
  await board.child.printed(/^pin 13 0$/m);
});

for (const kind of ['nano', 'microbit']) {
  test(`a ladder timer on the ${kind} takes real time`, needsFirmware, async (t) => {
    const text = ladder([], ['TON Tdelay 500000', 'COIL Rdone 0 0 0']);
    const { vm } = await loadOn(t, kind, 'ladder', 'delay.ld', text);
    await vm('break.set', { symbol: 'Rdone', kind: 'change' });
    const start = performance.now();
    const { reason, scans } = await vm('vm.run', { wait: true });
    assert.equal(reason, 'watchpoint');
    assert.ok(performance.now() - start > 450 && scans <= 50, `${scans} scans`);
  });
}

test('ladder programs reach the ADC, PWM, EEPROM, I2C and SPI', needsFirmware, async (t) => {
  const text = `
        vmADC #3
        vmStoreR 0
        vmLoadA #2000
        vmLoadR #25
        vmPWM #9
        vmLoadA #1000
        vmLoadR #75
        vmPWM #3
        vmLoadR #77
        vmWrI2C #0x5007
        vmWrSPI #0x0F
        vmRdSPI 2
        vmRdEEPROM #5
        vmStoreR 4
        vmLoadR #42
        vmWrEEPROM #5
        vmRdI2C #0x5008
        vmStoreR 6
        vmHalt 0`;
  const { board, vm } = await loadOn(t, 'nano', 'ladder', 'devices.asm', text);
  const results = async () => {
    assert.equal((await vm('vm.run', { wait: true })).status, 'halted');
    const { data } = await vm('mem.read', { space: 'data', address: 0, length: 8 });
    const bytes = Buffer.from(data, 'base64');
    return [0, 2, 4, 6].map((offset) => bytes.readUInt16LE(offset));
  };

  await board.command('adc 3 2500');
  await board.command('i2c 8 99');
  assert.deepEqual(await results(), [511, 0xf0, 0xff, 99]);
  const pulses = [/^pwm 9 2[4-6] (19[89]|20[0-2])\d$/m, /^pwm 3 7[4-6] 9[6-8]\d$/m];
  for (const line of [/^i2c 7 77$/m, /^spi 15$/m, ...pulses]) await board.child.printed(line);

  // A reset clears the guest's latches, so this can only have come from the chip.
  await vm('vm.reset');
  assert.equal((await results())[2], 42);
});

test('C-FLEA ports are pins of the Nano', needsFirmware, async (t) => {
  const text = ' ORG $1000\n LDB #$01\n OUT 5\n LDB #$A1\n OUT 1\n IN 1\nend SJMP end\n';
  const { board, vm } = await loadOn(t, 'nano', 'cflea', 'ports.asm', text);
  await board.command('pin 8 0');
  assert.equal((await vm('vm.run', { wait: true })).exit_code, 0xa0);
  await board.child.printed(/^pin 13 1$/m);
  assert.doesNotMatch(board.child.log, /^pin 8 /m);

  await board.command('pin 8 1');
  await vm('vm.set_registers', { registers: { pc: 0x1008 } });
  assert.equal((await vm('vm.run', { wait: true })).exit_code, 0xa1);
});

test("a delay in DVM's library takes real time on a board", async (t) => {
  const text = ' ORG $1000\n LDI #$2000\n LIB 0\n LD #300\n PUSHA\n LIB $50\nend SJMP end\n';
  const { vm } = await loadOn(t, 'host', 'cflea', 'delay.asm', text);
  const start = performance.now();
  assert.equal((await vm('vm.run', { wait: true })).time_us, 300000);
  assert.ok(performance.now() - start >= 300);
});

test('C-FLEA ports are pins of the micro:bit', needsFirmware, async (t) => {
  const text = ' ORG $1000\n LDB #$F0\n OUT 5\n LDB #$F5\n OUT 1\n IN 1\nend SJMP end\n';
  const { vm } = await loadOn(t, 'microbit', 'cflea', 'ports.asm', text);

  // A latch would give back all of $F5. The upper four pins are inputs that nothing drives.
  assert.equal((await vm('vm.run', { wait: true })).exit_code, 0x05);
});
