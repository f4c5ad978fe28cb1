// What benchmarks share. Each NAME.bench.mjs exports an async function, which main.mjs runs.
import { readFileSync, readdirSync } from 'node:fs';

export const results = [];

// Prints a figure beside its target, which is `{ atMost }`, `{ atLeast }` or absent.
export function report(name, value, unit, { atMost, atLeast } = {}) {
  const met = !(value > atMost) && !(value < atLeast) && !Number.isNaN(value);
  const bound = atMost === undefined ? `at least ${atLeast}` : `at most ${atMost}`;
  const verdict = (atMost ?? atLeast) === undefined ? '' : `${bound}: ${met ? 'met' : 'MISSED'}`;
  const figure = Number.isInteger(value) ? String(value) : String(Number(value.toPrecision(3)));
  console.log(`  ${name.padEnd(58)} ${figure.padStart(9)} ${unit.padEnd(6)} ${verdict}`.trimEnd());
  results.push({ name, met });
}

export async function milliseconds(action) {
  const start = performance.now();
  await action();
  return performance.now() - start;
}

export function percentile(values, share) {
  const sorted = [...values].sort((a, b) => a - b);
  return sorted[Math.min(sorted.length - 1, Math.floor(sorted.length * share))];
}

export const median = (values) => percentile(values, 0.5);

// The values that an async function gives in `count` calls, one after another.
export async function samples(count, measure) {
  const values = [];
  while (values.length < count) values.push(await measure());
  return values;
}

export function residentKb({ pid }) {
  return Number(readFileSync(`/proc/${pid}/status`, 'utf8').match(/VmRSS:\s+(\d+)/)[1]);
}

// Of all a running process's threads.
export function cpuMilliseconds({ pid }) {
  const nanoseconds = (task) =>
    parseInt(readFileSync(`/proc/${pid}/task/${task}/schedstat`, 'utf8'));
  return readdirSync(`/proc/${pid}/task`).reduce((sum, task) => sum + nanoseconds(task), 0) / 1e6;
}
