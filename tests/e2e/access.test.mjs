// Walks openrpc.json to show that no method or notification reaches another user's things.
import assert from 'node:assert/strict';
import { after, test } from 'node:test';

import { api } from './support/api.mjs';
import { addUser, joinRoom, openClassroom } from './support/classroom.mjs';
import { encode, refusal, source } from './support/client.mjs';
import { startDaemon } from './support/daemon.mjs';
import { FLOOD, LETTERS } from './support/guests.mjs';

const daemon = await startDaemon(null, {
  config: { quotas: { student: { requests_per_second: 0 } } },
});
after(() => daemon.stop());
const { admin, teacher, room, code, ann, bob } = await openClassroom(daemon);
const elsewhere = await openClassroom(daemon, 'another teacher');
const outsider = await addUser(daemon, admin, 'outsider');

// Everything of Ann's has this word in it, and her things go by the name "hers".
const SECRET = 'confidential';
const PRIVATE_FILE = source(`${SECRET}.asm`, `* ${SECRET}\n${atob(LETTERS.data)}`);
const vm = await ann.load('cflea', PRIVATE_FILE);
await vm('vm.step', { count: 5 });
await vm('break.set', { line: 8 });
await vm('snapshot.save', { name: 'hers' });
await ann.call('program.save', { name: 'hers', isa: 'cflea', files: [PRIVATE_FILE] });
await ann.call('room.ask', { asking: true, message: SECRET });
await teacher.call('room.hand_out', { room, name: 'hers', isa: 'cflea', files: [LETTERS] });
const herToken = await ann.call('token.create', { name: SECRET });

const failing = { name: SECRET, isa: 'cflea', files: [PRIVATE_FILE], expect: { output: '' } };
const [{ job }] = (await ann.call('job.submit', { jobs: [failing] })).jobs;
await ann.call('job.result', { job, wait: true });

const HERS = { job, vm: vm.vm, user: ann.user, room, id: herToken.id, name: 'hers' };
const SAMPLES = { isa: 'cflea', files: [LETTERS], data: encode('x'), expression: '1' };

// A valid value for a schema.
function sample(name, schema) {
  if (name in SAMPLES) return SAMPLES[name];
  if (schema.$ref) return sample(name, api.components.schemas[schema.$ref.split('/').pop()]);
  if (schema.enum) return schema.enum[0];
  switch (schema.type) {
    case 'integer':
      return schema.minimum ?? 0;
    case 'boolean':
      return false;
    case 'array':
      return Array.from({ length: schema.minItems ?? 0 }, () => sample(name, schema.items));
    case 'object':
      return Object.fromEntries(
        (schema.required ?? []).map((key) => [key, sample(key, schema.properties[key])]),
      );
    default:
      return 'x';
  }
}

function aimAtHer(method, targets = HERS) {
  const given = method.params.filter(({ name, required }) => required || name in targets);
  return Object.fromEntries(
    given.map(({ name, schema }) => [name, targets[name] ?? sample(name, schema)]),
  );
}

const withRule = (...rules) => api.methods.filter((method) => rules.includes(method['x-access']));
const takes = (method, name) => method.params.some((param) => param.name === name);

async function herThings() {
  return Promise.all([
    vm('vm.export'),
    vm('vm.info'),
    vm('break.list'),
    ann.call('snapshot.export', { name: 'hers' }),
    ann.call('program.list', { name: 'hers' }),
    ann.call('job.result', { job }),
    ann.call('token.list'),
    ann.call('room.list'),
    ann.call('room.handouts', { room }),
    ann.call('quota.get').then(({ limits }) => limits),
  ]);
}

function assertNothingOfHers(value, what) {
  const text = JSON.stringify(value);
  for (const trace of [SECRET, PRIVATE_FILE.data, vm.vm, herToken.id]) {
    assert.ok(!text.includes(trace), `${what} shows ${trace}`);
  }
}

test('a method that names a VM has a rule for VMs', () => {
  const others = api.methods.filter(
    (method) => takes(method, 'vm') && !withRule('watch', 'control', 'owner').includes(method),
  );
  assert.deepEqual(
    others.map(({ name }) => name),
    ['room.show'],
  );
});

test("no method shows or changes another user's things", async () => {
  const before = await herThings();
  for (const intruder of [bob, outsider, elsewhere.teacher, elsewhere.ann]) {
    const own = await intruder.load('cflea', LETTERS);
    for (const method of api.methods) {
      const outcome = await intruder.call(method.name, aimAtHer(method)).catch((error) => error);
      if (outcome instanceof Error) {
        assert.notEqual(outcome.data.kind, 'internal');
        assert.equal(outcome.data.parameter, undefined, `${method.name} was not really tried`);
        continue;
      }
      const isClassmates = intruder === bob && method['x-access'] === 'member';
      assert.ok(
        isClassmates || !['vm', 'user', 'room', 'id', 'job'].some((name) => takes(method, name)),
        method.name,
      );
      assertNothingOfHers(outcome, method.name);
    }
    await own('snapshot.restore', { name: 'hers' }).catch(() => {});
    assertNothingOfHers(await own('vm.program'), 'a restored snapshot');
    assertNothingOfHers(await intruder.call('vm.list', { all: true }), 'vm.list');
    assertNothingOfHers(await intruder.call('job.list', { all: true }), 'job.list');
    await refusal(intruder.call('token.revoke', { id: herToken.id }), 'not_found');
  }
  await refusal(
    elsewhere.teacher.call('room.show', { room: elsewhere.room, vm: vm.vm }),
    'not_found',
  );
  assert.deepEqual(await herThings(), before);
});

test("another's VM looks just like one that does not exist", async () => {
  for (const method of withRule('watch', 'control', 'owner')) {
    await refusal(bob.call(method.name, aimAtHer(method)), 'not_found', /there is no VM/);
  }
});

test('no notification reaches them either', async () => {
  const listeners = [await daemon.connect(outsider.token), await daemon.connect(bob.token)];
  const all = api.components.schemas.Topic.enum;
  for (const listener of [...listeners, ann]) await listener.call('server.watch', { topics: all });
  ann.notifications.length = 0;

  const second = await daemon.connect(ann.token);
  const busy = await ann.load('cflea', PRIVATE_FILE);
  await second.call('break.set', { vm: busy.vm, line: 4, log: SECRET });
  await busy('vm.run', { wait: true });
  await busy('vm.destroy');
  await ann.call('job.submit', { jobs: [failing] });
  await ann.notified('job.changed', ({ status }) => status === 'failed');
  for (const name of [
    'vm.changed',
    'vm.log',
    'console.output',
    'vm.stopped',
    'vm.closed',
    'server.changed',
  ]) {
    await ann.notified(name);
  }
  for (const listener of listeners) {
    await listener.call('server.ping');
    // A classmate may hear that their own room has changed.
    assert.deepEqual(
      listener.notifications.filter(({ params }) => params.topic !== 'room'),
      [],
    );
    await listener.close();
  }
});

test('a share to watch allows no change, and one to control allows no more than that', async () => {
  const before = await vm('vm.export');
  await vm('vm.share', { user: 'bob', access: 'watch' });
  for (const method of withRule('control', 'owner')) {
    await refusal(bob.call(method.name, aimAtHer(method)), 'forbidden');
  }
  for (const method of withRule('watch')) {
    const outcome = await bob.call(method.name, aimAtHer(method)).catch((error) => error);
    assert.ok(!(outcome instanceof Error) || outcome.data.kind === 'bad_state', method.name);
  }
  await refusal(bob.call('vm.subscribe', { vm: vm.vm, output: 'all' }), 'forbidden');
  assert.deepEqual(await vm('vm.export'), before);

  await vm('vm.share', { user: bob.user, access: 'control' });
  assert.equal((await bob.call('vm.step', { vm: vm.vm })).steps, 6);
  for (const method of withRule('owner')) {
    await refusal(bob.call(method.name, aimAtHer(method)), 'forbidden');
  }
  await refusal(vm('vm.share', { user: elsewhere.bob.user, access: 'watch' }), 'not_found');
});

test('taking a share back ends its output, and the answer that was awaited', async () => {
  const guest = await joinRoom(daemon, code, 'guest');
  const flood = await ann.load('cflea', FLOOD);
  await flood('vm.subscribe', { output: 'none' });
  await flood('vm.share', { user: 'guest', access: 'control' });
  await guest.call('vm.subscribe', { vm: flood.vm });
  const awaited = refusal(guest.call('vm.run', { vm: flood.vm, wait: true }), 'not_found');
  await guest.notified('console.output');

  await flood('vm.share', { user: 'guest', access: 'none' });
  await flood('vm.pause');
  await awaited;
  assert.equal(guest.notifications.at(-1).method, 'vm.closed');
});

test('roles hold for every method', async () => {
  for (const method of withRule('admin')) {
    await refusal(teacher.call(method.name, aimAtHer(method)), 'forbidden', /administrator/);
  }
  for (const method of withRule('admin', 'teacher', 'room_teacher', 'manager')) {
    await refusal(ann.call(method.name, aimAtHer(method)), 'forbidden');
  }
  await refusal(teacher.call('user.reissue', { user: 'admin' }), 'not_found');
});

test('scopes hold for every method, and a token cannot make a wider one', async () => {
  for (const scope of api.components.schemas.Scope.enum) {
    const scopes = api.components.schemas.Scope.enum.filter((other) => other !== scope);
    const limited = await daemon.connect(
      (await admin.call('token.create', { name: scope, scopes })).token,
    );
    for (const method of api.methods.filter((each) => each['x-scope'] === scope)) {
      await refusal(
        limited.call(method.name, aimAtHer(method)),
        'forbidden',
        new RegExp(`scope '${scope}'`),
      );
    }
    if (scope !== 'boards') continue;
    await refusal(
      limited.call('vm.create', { isa: 'cm', board: 'any' }),
      'forbidden',
      /scope 'boards'/,
    );
    await refusal(limited.call('token.create', { name: 'wider', scopes: [scope] }), 'forbidden');
    await refusal(limited.call('user.reissue', { user: 'admin' }), 'forbidden');
    await refusal(limited.call('user.create', { name: 'wider', role: 'admin' }), 'forbidden');
    const child = await daemon.connect(
      (await limited.call('token.create', { name: 'child' })).token,
    );
    assert.deepEqual((await child.call('auth.whoami')).scopes, scopes);
  }
});
