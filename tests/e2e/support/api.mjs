// Holds the daemon to openrpc.json: a member that is missing, mistyped or undescribed fails the test.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import Ajv from 'ajv';

const text = readFileSync(new URL('../../../protocol/rpc/openrpc.json', import.meta.url), 'utf8');
export const api = JSON.parse(text);

const closed = JSON.parse(text, (key, value) =>
  value?.type === 'object' && value.properties ? { additionalProperties: false, ...value } : value,
);
const ajv = new Ajv({ strict: false, validateFormats: false, validateSchema: false });
ajv.addSchema(closed, 'api');

function check(name, pointer, value) {
  const validate = ajv.getSchema(`api#${pointer}`);
  assert.ok(validate, `openrpc.json does not describe ${name}`);
  if (!validate(value))
    assert.fail(`${name} breaks openrpc.json: ${JSON.stringify(validate.errors)}`);
}

const position = (list, name) => list.findIndex((entry) => entry.name === name);

export const checkResult = (name, result) =>
  check(name, `/methods/${position(api.methods, name)}/result/schema`, result);

export const checkNotification = (name, params) =>
  check(name, `/x-notifications/${position(api['x-notifications'], name)}/schema`, params);
