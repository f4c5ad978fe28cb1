// A real nats-server on loopback, and the credentials for one that demands them.
import { execFileSync } from 'node:child_process';
import { generateKeyPairSync, sign } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';

import { afterTest } from './cleanup.mjs';
import { BUILD, launch, scratch } from './daemon.mjs';
import { QUIET_HOST } from './port.mjs';

const linked = String(execFileSync('ldd', [join(BUILD, 'moted')]));
export const needsNats = { skip: !linked.includes('libnats') && 'moted was built without libnats' };

// `settings` are those of its configuration file. It picks a port unless they name one.
export async function startNats(t, settings = {}) {
  const config = { host: QUIET_HOST, port: -1, jetstream: { store_dir: scratch() }, ...settings };
  const env = { PATH: `${process.env.PATH}:/usr/sbin` };
  const file = join(scratch(), 'nats.conf');
  writeFileSync(file, JSON.stringify(config, null, 2));
  const child = launch('nats-server', ['-c', file], { env });
  const stop = () => (child.kill('SIGKILL'), child.ended);
  afterTest(t, stop);
  const [, host, port] = await child.printed(/client connections on (\S+):(\d+)\n/);
  return { child, stop, host, port: Number(port) };
}

// NATS writes a key as base32 of its kind, its bytes and a CRC-16 (XMODEM).
function spell(...bytes) {
  let crc = 0;
  for (const byte of bytes) {
    crc ^= byte << 8;
    for (let bit = 0; bit < 8; bit++) crc = ((crc << 1) ^ (crc & 0x8000 ? 0x1021 : 0)) & 0xffff;
  }
  const bits = [...bytes, crc & 0xff, crc >> 8].map((byte) => byte.toString(2).padStart(8, '0'));
  const digit = (five) => 'ABCDEFGHIJKLMNOPQRSTUVWXYZ234567'[parseInt(five.padEnd(5, '0'), 2)];
  return bits.join('').replace(/.{1,5}/g, digit);
}

const KINDS = { account: 0, operator: 14, seed: 18, user: 20 };

function makeKey(type) {
  const { privateKey } = generateKeyPairSync('ed25519');
  const { x, d } = privateKey.export({ format: 'jwk' });
  const kind = KINDS[type];
  const id = spell(kind << 3, ...Buffer.from(x, 'base64url'));
  const seed = spell(
    (KINDS.seed << 3) | (kind >> 2),
    (kind & 3) << 6,
    ...Buffer.from(d, 'base64url'),
  );
  return { type, privateKey, id, seed };
}

function issueJwt(issuer, subject, claims = {}) {
  const nats = { type: subject.type, version: 2, ...claims };
  const signed = [
    { typ: 'JWT', alg: 'ed25519-nkey' },
    { iat: 1, iss: issuer.id, sub: subject.id, name: subject.type, nats },
  ]
    .map((part) => Buffer.from(JSON.stringify(part)).toString('base64url'))
    .join('.');
  return `${signed}.${sign(null, Buffer.from(signed), issuer.privateKey).toString('base64url')}`;
}

const unlimited = (...names) => Object.fromEntries(names.map((name) => [name, -1]));

// Gives the `settings` of a server with one account, and `credentials`, which gives the text of a .creds
// file for a user who may publish and subscribe to these subjects only.
export function makeAccount() {
  const [operator, system, account] = ['operator', 'account', 'account'].map(makeKey);
  const traffic = unlimited('subs', 'data', 'payload');
  const limits = { ...traffic, ...unlimited('conn', 'disk_storage', 'streams', 'consumer') };
  const settings = {
    operator: issueJwt(operator, operator),
    system_account: system.id,
    resolver: 'MEMORY',
    resolver_preload: {
      [system.id]: issueJwt(operator, system),
      [account.id]: issueJwt(operator, account, { limits }),
    },
  };
  const section = (title, text) => `-----BEGIN ${title}-----\n${text}\n------END ${title}------\n`;
  function credentials(publish, subscribe) {
    const user = makeKey('user');
    const rights = { ...traffic, pub: { allow: publish }, sub: { allow: subscribe } };
    const jwt = issueJwt(account, user, rights);
    return section('NATS USER JWT', jwt) + section('USER NKEY SEED', user.seed);
  }
  return { settings, credentials };
}
