// Runs the named benchmarks, or all but the soak, and fails if a target is missed.
import { readdirSync } from 'node:fs';
import { cpus } from 'node:os';

import { Client } from '../e2e/support/client.mjs';
import { results } from './support.mjs';

Client.strict = false;

const usual = readdirSync(new URL('.', import.meta.url))
  .filter((name) => name.endsWith('.bench.mjs'))
  .map((name) => name.replace('.bench.mjs', ''));
const known = [...usual, 'soak'];
const chosen = process.argv.length > 2 ? process.argv.slice(2) : usual;

const unknown = chosen.find((name) => !known.includes(name));
if (unknown) {
  console.error(`there is no benchmark '${unknown}'; choose from ${known.join(', ')}`);
  process.exit(2);
}

console.log(`${cpus().length} cores of ${cpus()[0].model}`);
for (const name of chosen) {
  console.log(name);
  await (await import(name === 'soak' ? './soak/soak.mjs' : `./${name}.bench.mjs`)).default();
}

const missed = results.filter(({ met }) => !met);
console.log(missed.length ? `${missed.length} targets missed` : 'every target met');
process.exit(missed.length ? 1 : 0);
