/* Runs a WebAssembly program under Node: node wasi.js FILE */
/* eslint-env node */
const {WASI} = require('wasi');

const wasi = new WASI({version: 'preview1'});
const compiled = new WebAssembly.Module(require('fs').readFileSync(process.argv[2]));
wasi.start(new WebAssembly.Instance(compiled, {wasi_snapshot_preview1: wasi.wasiImport}));
