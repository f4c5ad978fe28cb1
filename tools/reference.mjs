// Writes docs/api.md from openrpc.json. With --check, only fails if that page is out of date.
import { readFileSync, writeFileSync } from 'node:fs';

/**
 * @typedef {import('../clients/js/generate.mjs').Schema} Schema
 * @typedef {import('../clients/js/generate.mjs').Field} Field
 * @typedef {import('../clients/js/generate.mjs').Method & Record<string, unknown>} Method
 */

const PAGE = new URL('../docs/api.md', import.meta.url);

/** @type {import('../clients/js/generate.mjs').Api} */
const api = JSON.parse(
  readFileSync(new URL('../protocol/rpc/openrpc.json', import.meta.url), 'utf8'),
);

/** @type {(schema: Schema) => Field[]} */
const fieldsOf = ({ properties = {}, required = [] }) =>
  Object.entries(properties).map(([name, schema]) => ({
    name,
    schema,
    required: required.includes(name),
  }));

/** @type {(field: Field) => string} */
const nameOf = ({ name, required }) => `\`${name}\`${required ? '' : '?'}`;

/** @type {(schema: Schema) => string} */
function typeOf(schema) {
  const type = schema.$ref?.replace(/.*\//, '');
  if (type) return `[${type}](#${type.toLowerCase()})`;
  if (schema.enum) return schema.enum.map((choice) => `\`${choice}\``).join(', ');
  if (schema.items) return `list of ${typeOf(schema.items)}`;
  if (schema.properties) return `{${fieldsOf(schema).map(nameOf).join(', ')}}`;
  if (typeof schema.additionalProperties === 'object')
    return `names and ${typeOf(schema.additionalProperties)}s`;
  return 'contentEncoding' in schema ? 'base64' : String(schema.type);
}

/** @type {(field: Field) => string} */
function row(field) {
  const usual =
    'default' in field.schema ? `The default is \`${String(field.schema.default)}\`.` : '';
  const notes = [field.description ?? field.schema.description, usual].filter(Boolean).join(' ');
  return `| ${nameOf(field)} | ${typeOf(field.schema)} | ${notes} |`;
}

/** @type {(heading: string, fields: Field[]) => string[]} */
const table = (heading, fields) =>
  fields.length
    ? [[`| ${heading} | Type | Notes |`, '|---|---|---|', ...fields.map(row)].join('\n')]
    : [];

/** @type {(method: Method) => string[]} */
function describeMethod(method) {
  const terms = ['access', 'scope', 'capability']
    .filter((term) => method[`x-${term}`])
    .map((term) => `${term} \`${String(method[`x-${term}`])}\``);
  return [
    `### ${method.name}`,
    `${method.summary} Result: ${typeOf(method.result.schema)}. Needs ${terms.join(', ')}.`,
    ...table('Parameter', method.params),
  ];
}

/** @type {(entry: [string, Schema]) => string[]} */
function describeType([name, schema]) {
  const members = table('Member', fieldsOf(schema));
  const summary = [members.length ? '' : `${typeOf(schema)}.`, schema.description].filter(Boolean);
  return [`### ${name}`, ...(summary.length ? [summary.join(' ')] : []), ...members];
}

const errors = /** @type {Record<string, { code: number, message: string }>} */ (
  api.components.errors
);

const text = `${[
  '# API reference',
  '`node tools/reference.mjs` makes this page from `protocol/rpc/openrpc.json`. [The protocol](protocol.md)\n' +
    'explains connections, access and limits. A `?` marks what is optional.',
  '## Methods',
  ...api.methods.flatMap(describeMethod),
  '## Notifications',
  [
    '| Name | Parameters | Meaning |',
    '|---|---|---|',
    ...api['x-notifications'].map(
      ({ name, schema, summary }) => `| \`${name}\` | ${typeOf(schema)} | ${summary} |`,
    ),
  ].join('\n'),
  '## Errors',
  [
    '| `code` | `data.kind` | Meaning |',
    '|---|---|---|',
    ...Object.entries(errors).map(
      ([kind, { code, message }]) => `| ${code} | \`${kind}\` | ${message} |`,
    ),
  ].join('\n'),
  '## Types',
  ...Object.entries(api.components.schemas).flatMap(describeType),
].join('\n\n')}\n`;

if (!process.argv.includes('--check')) {
  writeFileSync(PAGE, text);
} else if (readFileSync(PAGE, 'utf8') !== text) {
  console.error('docs/api.md is out of date: run node tools/reference.mjs');
  process.exitCode = 1;
}
