// Writes src/api.ts from openrpc.json. With --check, only fails if that file is out of date.
import { readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { format, resolveConfig } from 'prettier';

/**
 * @typedef {object} Schema
 * @property {string} [$ref]
 * @property {string} [type]
 * @property {string} [description]
 * @property {string[]} [enum]
 * @property {Schema} [items]
 * @property {Record<string, Schema>} [properties]
 * @property {string[]} [required]
 * @property {Schema | boolean} [additionalProperties]
 *
 * @typedef {{ name: string, schema: Schema, required?: boolean, description?: string }} Field
 * @typedef {{ name: string, summary: string, params: Field[], result: { schema: Schema } }} Method
 * @typedef {{ name: string, summary: string, schema: Schema }} Notification
 * @typedef {{ schemas: Record<string, Schema>, errors: Record<string, unknown> }} Components
 * @typedef {{ methods: Method[], 'x-notifications': Notification[], components: Components }} Api
 */

const DOCUMENT = fileURLToPath(new URL('../../protocol/rpc/openrpc.json', import.meta.url));
const OUTPUT = fileURLToPath(new URL('src/api.ts', import.meta.url));

/** @type {(text: string | undefined) => string} */
const comment = (text) => (text ? `/** ${text} */\n` : '');

/** @type {(names: string[]) => string} */
const union = (names) => names.map((name) => `'${name}'`).join(' | ');

/** @type {(fields: Field[]) => string} */
function objectType(fields) {
  if (fields.length === 0) return 'Record<string, never>';
  const members = fields.map(
    ({ name, schema, required, description = schema.description }) =>
      `${comment(description)}${name}${required ? '' : '?'}: ${typeOf(schema)};`,
  );
  const text = members.join('\n');
  return text.includes('/**') ? `{\n${text}\n}` : `{ ${text} }`;
}

/** @type {(schema: Schema) => string} */
function typeOf(schema) {
  const { properties, required = [], additionalProperties: values } = schema;
  if (schema.$ref) return schema.$ref.replace(/.*\//, '');
  if (schema.enum) return union(schema.enum);
  if (schema.items) return `(${typeOf(schema.items)})[]`;
  if (properties) {
    const entries = Object.entries(properties);
    return objectType(
      entries.map(([name, member]) => ({
        name,
        schema: member,
        required: required.includes(name),
      })),
    );
  }
  if (schema.type === 'object') {
    return `Record<string, ${typeof values === 'object' ? typeOf(values) : 'unknown'}>`;
  }
  return schema.type === 'integer' ? 'number' : (schema.type ?? 'unknown');
}

/** @type {(api: Api) => string} */
function declarations(api) {
  const types = Object.entries(api.components.schemas).map(
    ([name, schema]) => `${comment(schema.description)}export type ${name} = ${typeOf(schema)};`,
  );
  const methods = api.methods.map(
    ({ name, summary, params, result }) =>
      `${comment(summary)}'${name}': { params: ${objectType(params)}; result: ${typeOf(result.schema)} };`,
  );
  const notifications = api['x-notifications'].map(
    ({ name, summary, schema }) => `${comment(summary)}'${name}': ${typeOf(schema)};`,
  );
  return [
    '// Generated from protocol/rpc/openrpc.json by `node clients/js/generate.mjs`. Do not edit.',
    ...types,
    `export type ErrorKind = ${union(Object.keys(api.components.errors))};`,
    `export interface Methods {\n${methods.join('\n')}\n}`,
    `export interface Notifications {\n${notifications.join('\n')}\n}`,
  ].join('\n\n');
}

const text = await format(declarations(JSON.parse(readFileSync(DOCUMENT, 'utf8'))), {
  ...(await resolveConfig(OUTPUT)),
  filepath: OUTPUT,
});

if (!process.argv.includes('--check')) {
  writeFileSync(OUTPUT, text);
} else if (readFileSync(OUTPUT, 'utf8') !== text) {
  console.error('clients/js/src/api.ts is out of date: run node clients/js/generate.mjs');
  process.exitCode = 1;
}
