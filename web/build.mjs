// Usage: node web/build.mjs BUILD_FOLDER
// Writes the web client to BUILD_FOLDER/web, and the client library to BUILD_FOLDER/js/mote.mjs.
import { copyFileSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { constants, gzipSync } from 'node:zlib';
import { build } from 'esbuild';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const BUILD = resolve(process.argv[2] ?? 'build');
const SITE = join(BUILD, 'web');

// What stands beside an example for its test, and folders' own notes and build files.
const NOT_A_PROGRAM = /\.(in|out|md|txt|ya?ml)$/;

const HOST_EXAMPLES = 'embedding';

/** @returns {import('./src/bench/examples.ts').Example[]} */
function examples() {
  const top = join(ROOT, 'examples');
  const folders = readdirSync(top, { withFileTypes: true }).filter(
    (entry) => entry.isDirectory() && entry.name !== HOST_EXAMPLES,
  );
  return folders.flatMap(({ name: folder }) =>
    readdirSync(join(top, folder), { withFileTypes: true })
      .filter((entry) => entry.isFile() && !NOT_A_PROGRAM.test(entry.name))
      .map(({ name }) => ({ folder, name, text: readFileSync(join(top, folder, name), 'utf8') })),
  );
}

/**
 * The licence of every npm package that went into the bundle.
 * @param {string[]} inputs
 * @returns {import('./src/app/licences.tsx').Licence[]}
 */
function licences(inputs) {
  const folders = inputs.flatMap(
    (path) => /.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? [],
  );
  return [...new Set(folders)].sort().map((folder) => {
    const file = readdirSync(join(ROOT, folder)).find((name) => /^licen[cs]e/i.test(name));
    if (!file) throw new Error(`${folder} has no licence file`);
    const name = folder.replace(/.*node_modules\//, '');
    return { name, text: readFileSync(join(ROOT, folder, file), 'utf8') };
  });
}

/**
 * xterm.js has no option for a Content-Security-Policy. This gives its style elements the nonce,
 * and sets its style attributes in the way that the policy allows.
 * @type {import('esbuild').Plugin}
 */
const xtermWithinPolicy = {
  name: 'xterm-within-policy',
  setup(bundler) {
    const nonce = JSON.stringify(join(ROOT, 'web/src/ui/nonce.ts'));
    bundler.onLoad({ filter: /xterm\.mjs$/ }, ({ path }) => ({
      contents:
        readFileSync(path, 'utf8')
          .replace(/[\w.]+\.createElement\("style"\)/g, 'Object.assign($&,{nonce:STYLE_NONCE})')
          .replaceAll('.setAttribute("style",', '.style.cssText=(') +
        `\nimport { STYLE_NONCE } from ${nonce};`,
    }));
  },
};

/** @type {import('esbuild').BuildOptions} */
const common = { absWorkingDir: ROOT, bundle: true, format: 'esm', target: 'es2022' };

await build({
  ...common,
  entryPoints: ['clients/js/src/index.ts'],
  outfile: join(BUILD, 'js/mote.mjs'),
});

const { metafile } = await build({
  ...common,
  entryPoints: { app: 'web/src/main.tsx' },
  outdir: SITE,
  define: { EXAMPLES: JSON.stringify(examples()) },
  banner: { js: '/* The licences of the libraries in this file are in licences.json. */' },
  legalComments: 'none',
  plugins: [xtermWithinPolicy],
  minify: true,
  metafile: true,
});

writeFileSync(join(SITE, 'licences.json'), JSON.stringify(licences(Object.keys(metafile.inputs))));
for (const name of ['app.js', 'app.css', 'licences.json']) {
  const packed = gzipSync(readFileSync(join(SITE, name)), { level: constants.Z_BEST_COMPRESSION });
  writeFileSync(join(SITE, `${name}.gz`), packed);
}
for (const name of ['icon.svg', 'index.html']) {
  copyFileSync(join(ROOT, 'web/src', name), join(SITE, name));
}
