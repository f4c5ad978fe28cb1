// Several daemons that share a real nats-server on loopback. The boards are emulated.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { test } from 'node:test';

import { attachBoard, describeBoard } from './support/board.mjs';
import { addUser } from './support/classroom.mjs';
import { encode, refusal } from './support/client.mjs';
import { scratch, startDaemon } from './support/daemon.mjs';
import { FAULT } from './support/guests.mjs';
import { gated, letters, openGateOn, resultOf, run, started, submit } from './support/jobs.mjs';
import { makeAccount, needsNats, startNats } from './support/nats.mjs';
import { makeCertificate } from './support/tls.mjs';

const hostsBecome = (client, holds) =>
  client.until('boards', async () => holds(await client.call('job.hosts')));

// A host whose one board is named after it. `nats.access` may add to its settings.
async function startHost(t, nats, host, tags, state) {
  const farm = {
    nats: `nats://${nats.host}:${nats.port}`,
    host,
    redeliver_seconds: 3,
    ...nats.access,
  };
  const daemon = await startDaemon(t, { config: { farm }, state });
  const admin = await daemon.connect();
  const board = tags && (await attachBoard(t, admin, host, 'host', '', { tags }));
  await hostsBecome(admin, ({ queue }) => queue === 'connected');
  return { daemon, admin, board, name: host };
}

const knowsBoards = ({ admin }, count) =>
  hostsBecome(admin, ({ hosts }) => {
    const boards = hosts.flatMap((host) => host.boards);
    return boards.filter(({ status }) => status === 'ready').length === count;
  });

const becomesFree = ({ admin, name }) =>
  admin.until('boards', async () => !(await describeBoard(admin, name)).holder);

test(
  'one of three is killed with 200 jobs queued, and each gets one result',
  needsNats,
  async (t) => {
    const nats = await startNats(t);
    const [a, b, c] = await Promise.all(['a', 'b', 'c'].map((n) => startHost(t, nats, n, ['rig'])));
    const { admin } = a;
    const tags = ['rig'];
    const holding = {};
    for (let i = 0; i < 3; i++) {
      const job = await submit(admin, gated({ tags }));
      holding[(await started(admin, job)).host] = job;
    }
    const specs = Array.from({ length: 200 }, (_, i) =>
      letters({ name: `job ${i}`, tags, expect: { output: encode(i % 10 ? 'abc' : 'xyz') } }),
    );
    const { jobs } = await admin.call('job.submit', { jobs: specs });
    assert.equal((await admin.call('job.list')).unfinished, 203);

    await b.daemon.kill();
    await Promise.all([a, c].map((host) => openGateOn(host.admin, host.name)));
    const again = await started(admin, holding.b);
    await openGateOn({ a, c }[again.host].admin, again.host);

    const ids = [...Object.values(holding), ...jobs.map(({ job }) => job)];
    const results = await Promise.all(ids.map((job) => resultOf(admin, job)));
    assert.deepEqual(
      results.map(({ status }) => status),
      ids.map((_, i) => (i >= 3 && (i - 3) % 10 === 0 ? 'failed' : 'passed')),
    );
    assert.deepEqual(new Set(results.map(({ host }) => host)), new Set(['a', 'c']));
    assert.deepEqual(
      results.filter(({ attempts }) => attempts !== 1).map(({ job }) => job),
      [holding.b],
    );
    const endings = admin.notifications.filter(({ params }) => params.finished);
    assert.deepEqual(endings.map(({ params }) => params.job).sort(), [...ids].sort());
    const listed = await admin.call('job.list', { limit: 1000 });
    assert.deepEqual([listed.unfinished, listed.jobs.length], [0, 203]);
  },
);

test("a job goes to the host with its tag, and stays its owner's", needsNats, async (t) => {
  const nats = await startNats(t);
  const [front, red, blue] = await Promise.all([
    startHost(t, nats, 'front'),
    startHost(t, nats, 'red', ['red', 'any']),
    startHost(t, nats, 'blue', ['blue', 'any']),
  ]);
  await knowsBoards(front, 2);
  const ann = await addUser(front.daemon, front.admin, 'ann');

  await t.test('by tag, and one that no host has is refused at once', async () => {
    for (const tag of ['red', 'blue']) {
      const { status, host, board } = await run(ann, letters({ tags: [tag] }));
      assert.deepEqual([status, host, board], ['passed', tag, tag]);
    }
    await refusal(submit(ann, letters({ tags: ['red', 'blue'] })), 'not_found', /no other host/);
    const input = encode(Buffer.alloc(1 << 20));
    await refusal(submit(ann, letters({ tags: ['red'], input })), 'limit', /too large/);
    assert.equal((await run(ann, letters({ input }))).status, 'passed');
  });

  await t.test('its result and its replay are only where it was submitted', async () => {
    const { job } = await run(ann, letters({ tags: ['red'], files: [FAULT] }));
    assert.equal((await ann.call('job.debug', { job })).status, 'faulted');
    await refusal(red.admin.call('job.result', { job }), 'not_found');
    await becomesFree(red);
    assert.equal((await red.admin.call('user.list')).users.length, 1);
  });

  await t.test("cancelling frees the other host's board, and empties the queue", async () => {
    const running = await submit(ann, gated({ tags: ['red'] }));
    await started(ann, running);
    assert.equal((await describeBoard(red.admin, 'red')).holder.name, 'ann@front');
    const queued = await submit(ann, gated({ tags: ['red'] }));
    for (const job of [queued, running]) await ann.call('job.cancel', { job });
    assert.equal((await run(ann, letters({ tags: ['red'] }))).status, 'passed');
  });

  await t.test('a job that loses its board moves to another host', async () => {
    const job = await submit(ann, gated({ tags: ['any'] }));
    const [lost, other] = (await started(ann, job)).host === 'red' ? [red, blue] : [blue, red];
    await lost.board.stop();
    await started(ann, job);
    await openGateOn(other.admin, other.name);
    const { status, host, attempts } = await resultOf(ann, job);
    assert.deepEqual([status, host, attempts], ['passed', other.name, 2]);
  });

  await t.test('a host that stops hands its job back', async () => {
    const [old, spare] = await Promise.all(['old', 'spare'].map((n) => startHost(t, nats, n)));
    await attachBoard(t, old.admin, 'old', 'host', '', { tags: ['last'] });
    await hostsBecome(front.admin, ({ hosts }) =>
      hosts.some(({ name, boards }) => name === 'old' && boards.length > 0),
    );
    const job = await submit(ann, gated({ tags: ['last'] }));
    await started(ann, job);
    await attachBoard(t, spare.admin, 'spare', 'host', '', { tags: ['last'] });
    await old.daemon.stop();
    assert.equal((await started(ann, job)).host, 'spare');
    await openGateOn(spare.admin, 'spare');
    assert.equal((await resultOf(ann, job)).status, 'passed');
  });
});

test('a result waits for a host that is down', needsNats, async (t) => {
  const nats = await startNats(t);
  const [front, rig] = await Promise.all([
    startHost(t, nats, 'front'),
    startHost(t, nats, 'rig', []),
  ]);
  await knowsBoards(front, 1);
  const job = await submit(front.admin, gated({ board: 'rig' }));
  await started(front.admin, job);
  await front.daemon.kill();
  await openGateOn(rig.admin, 'rig');
  await becomesFree(rig);

  const back = await startHost(t, nats, 'front', undefined, front.daemon.state);
  const { status, host } = await resultOf(back.admin, job);
  assert.deepEqual([status, host], ['passed', 'rig']);
});

test('without NATS a host works alone, and its jobs outlive the queue', needsNats, async (t) => {
  const nats = await startNats(t);
  const [front, rig] = await Promise.all([
    startHost(t, nats, 'front'),
    startHost(t, nats, 'rig', []),
  ]);
  await knowsBoards(front, 1);
  const { vm } = await rig.admin.call('vm.create', { isa: 'cflea', board: 'rig' });

  // Should the other host or NATS die, this deadline ends the test, with their logs.
  const spec = letters({ board: 'rig', queue_seconds: 90 });
  const early = await submit(front.admin, spec);

  nats.child.kill('SIGSTOP');
  await hostsBecome(front.admin, ({ queue }) => queue === 'disconnected');
  const alone = await run(front.admin, letters());
  assert.deepEqual([alone.status, alone.host], ['passed', undefined]);
  const late = await submit(front.admin, spec);

  await nats.stop();
  const next = await startNats(t, { port: nats.port });
  await rig.admin.call('vm.destroy', { vm });
  for (const job of [early, late]) {
    const { status, message } = await resultOf(front.admin, job);
    const logs = [front.daemon, rig.daemon, next].map(({ child }) => child.log);
    assert.equal(status, 'passed', [message, ...logs].join('\n'));
  }
});

test('a job that NATS loses is offered again, while another waits', needsNats, async (t) => {
  const nats = await startNats(t);
  const { admin } = await startHost(t, nats, 'rig', []);
  const { vm } = await admin.call('vm.create', { isa: 'cflea', board: 'rig' });
  await attachBoard(t, admin, 'busy', 'host');
  await admin.call('vm.create', { isa: 'cflea', board: 'busy' });
  const job = await submit(admin, letters({ board: 'rig', queue_seconds: 90 }));

  // Asks in NATS' own protocol until the job has arrived, and so been purged.
  const socket = connect(nats.port, nats.host).on('error', () => {});
  const purge = 'PUB $JS.API.STREAM.PURGE.mote_jobs reply 0\r\n\r\n';
  socket.write(`CONNECT {"verbose":false}\r\nSUB reply 1\r\n`);
  for await (const chunk of socket) {
    if (String(chunk).includes('"purged":1')) break;
    socket.write(purge);
  }
  const other = await submit(admin, letters({ board: 'busy' }));
  await admin.call('vm.destroy', { vm });
  assert.equal((await resultOf(admin, job)).status, 'passed');
  assert.equal((await admin.call('job.result', { job: other })).status, 'queued');
});

test('hosts log in to NATS over TLS, and say why they cannot', needsNats, async (t) => {
  const [certificate, other] = ['nats', 'other'].map((name) => makeCertificate(name));
  const account = makeAccount();
  const tls = { cert_file: certificate.files.certificate, key_file: certificate.files.key };
  const nats = await startNats(t, { ...account.settings, tls });

  // The rights that docs/farm.md names.
  const subscribe = ['mote.news', '_INBOX.>'];
  const credentials = account.credentials(['mote.>', '$JS.API.>', '$JS.ACK.>'], subscribe);
  const [creds, ca] = ['farm.creds', 'ca.pem'].map((name) => join(scratch(), name));
  const farm = { nats: `tls://${nats.host}:${nats.port}`, credentials: creds, ca_file: ca };
  const front = await startDaemon(t, { config: { farm } });
  const admin = await front.connect();

  // The files are read at each attempt, so one daemon can meet all of these.
  await front.child.printed(/cannot read \S+farm.creds: No such file/);
  for (const [path, contents, complaint] of [
    [creds, credentials.replace('SEED', 'WEED'), /farm.creds: it has no USER NKEY SEED/],
    [creds, credentials.padEnd(20000), /farm.creds: it is larger than 16 KiB/],
    [creds, makeAccount().credentials(['>'], ['>']), /cannot read \S+ca.pem: No such file/],
    [ca, other.pem, /SSL handshake error/],
    [ca, certificate.pem, /Authorization Violation/],
    [creds, account.credentials(['mote.>'], subscribe), /Permissions Violation.*JS.API/],
  ]) {
    writeFileSync(path, contents);
    await front.child.printed(complaint);
  }
  assert.equal((await admin.call('job.hosts')).queue, 'disconnected');

  writeFileSync(creds, `\ufeff${credentials.replaceAll('\n', '\r\n')}`, 'utf16le');
  await startHost(t, { ...nats, access: farm }, 'rig', []);
  await knowsBoards({ admin }, 1);
  const { status, host } = await run(admin, letters({ board: 'rig' }));
  assert.deepEqual([status, host], ['passed', 'rig']);
});

test("NATS is not trusted with another address's certificate", needsNats, async (t) => {
  const { files } = makeCertificate('nats');
  const tls = { cert_file: files.certificate, key_file: files.key };
  const { host, port } = await startNats(t, { host: '127.0.0.3', tls });
  const farm = { nats: `tls://${host}:${port}`, ca_file: files.certificate };
  const { child } = await startDaemon(t, { config: { farm } });
  assert.match((await child.printed(/.*NATS.*\n/))[0], /IP address mismatch/);
});
