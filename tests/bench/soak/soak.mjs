// A class that behaves badly, for $MOTE_SOAK_SECONDS. docs/robustness.md says what it must show.
import { randomInt } from 'node:crypto';
import { readdirSync, symlinkSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

import { boardBecomes, startBoard } from '../../e2e/support/board.mjs';
import { addUser, joinRoom } from '../../e2e/support/classroom.mjs';
import { Client } from '../../e2e/support/client.mjs';
import { scratch, startDaemon } from '../../e2e/support/daemon.mjs';
import { median, report, residentKb } from '../support.mjs';
import { HABITS } from './student.mjs';

const STUDENTS = 300;
const SECONDS = Number(process.env.MOTE_SOAK_SECONDS ?? 600);
const LONGEST_BREAK_MS = 6000;
const PATIENCE_MS = 60000;
const SHOWN_FAILURES = 10;
const SHOWN_LOG = 8000;

const descriptors = ({ pid }) => readdirSync(`/proc/${pid}/fd`).length;

async function visit(student, habit) {
  const client = await student.daemon.connect(student.token);
  try {
    await habit({ ...student, client });
  } finally {
    client.socket.terminate();
  }
}

async function attend(student, isOver) {
  const { tally } = student;
  for (await sleep(randomInt(LONGEST_BREAK_MS)); !isOver(); tally.visits++) {
    const habit = HABITS[randomInt(HABITS.length)];
    let timer;
    const silence = new Promise((resolve, reject) => {
      timer = setTimeout(reject, PATIENCE_MS, new Error('a reply is missing'));
    });
    await Promise.race([visit(student, habit), silence]).catch((error) => {
      if (tally.failures++ < SHOWN_FAILURES) console.error(`  ${habit.name}:`, error);
    });
    clearTimeout(timer);
    await sleep(randomInt(LONGEST_BREAK_MS));
  }
}

async function plugIn(socket) {
  const board = await startBoard(null);
  rmSync(socket, { force: true });
  symlinkSync(board.device, socket);
  return board;
}

async function replug(board, socket, tally, isOver) {
  for (; !isOver(); tally.unplugs++) {
    await sleep(randomInt(4000, 12000));
    await board.stop();
    await sleep(randomInt(2000));
    board = await plugIn(socket);
  }
  return board;
}

// What a figure is once the daemon has had time to bring it down to `wanted`.
async function settled(measure, wanted) {
  const deadline = Date.now() + PATIENCE_MS;
  while ((await measure()) > wanted && Date.now() < deadline) await sleep(200);
  return measure();
}

async function enrol(daemon, admin, tally) {
  const teacher = await addUser(daemon, admin, 'teacher', 'teacher');
  const { code } = await teacher.call('room.create', { name: 'Soak' });
  const students = [];
  while (students.length < STUDENTS) {
    const client = await joinRoom(daemon, code, `student ${students.length}`);
    students.push({ daemon, tally, token: client.token, user: client.user });
    await client.close();
  }
  return students;
}

export default async function soak() {
  Client.strict = true;
  const daemon = await startDaemon(null);
  const showLog = () =>
    console.error(`the daemon's log ends:\n${daemon.child.log.slice(-SHOWN_LOG)}`);
  process.on('uncaughtExceptionMonitor', showLog);
  const admin = await daemon.connect();
  const tally = { visits: 0, failures: 0, boardRuns: 0, unplugs: 0 };
  const socket = join(scratch(), 'board');
  const firstBoard = await plugIn(socket);
  await admin.call('board.attach', { name: 'board', device: socket });
  const students = await enrol(daemon, admin, tally);
  await boardBecomes(admin, 'board', 'ready');
  const descriptorsBefore = descriptors(daemon.child);

  const end = Date.now() + SECONDS * 1000;
  const isOver = () => Date.now() >= end;
  const sizes = [];
  const gauge = setInterval(() => isOver() || sizes.push(residentKb(daemon.child)), 250);
  const [lastBoard] = await Promise.all([
    replug(firstBoard, socket, tally, isOver),
    ...students.map((student) => attend(student, isOver)),
  ]);
  clearInterval(gauge);
  await boardBecomes(admin, 'board', 'ready');

  const vms = async () => (await admin.call('vm.list', { all: true })).vms.length;
  const gained = () => descriptors(daemon.child) - descriptorsBefore;
  // The first third warms the allocator and the store up.
  const third = (index) =>
    median(sizes.slice((index * sizes.length) / 3).slice(0, sizes.length / 3));
  report(`visits of ${STUDENTS} students in ${SECONDS} s`, tally.visits, '', { atLeast: STUDENTS });
  report('with a wrong or missing reply', tally.failures, '', { atMost: 0 });
  report('times that the host board was unplugged', tally.unplugs, '');
  report('whole runs on it', tally.boardRuns, '', { atLeast: 1 });
  report('VMs left', await settled(vms, 0), '', { atMost: 0 });
  report('descriptors gained', await settled(gained, 0), '', { atMost: 0 });
  report('resident memory in the last third', third(2), 'KB');
  report('against the middle third', third(2) / third(1), 'times', { atMost: 1.1 });
  await lastBoard.stop();
  await daemon.stop();
  Client.strict = false;
}
