#!/usr/bin/env node
// Runs the bundle with the code that a rehearsal compiled when it was built. Another version of Node ignores that code.
const { existsSync, readFileSync, writeFileSync } = require('node:fs');
const { pathToFileURL } = require('node:url');
const { Script } = require('node:vm');

// The build has checked that the bundle is ASCII, which is quicker to read than UTF-8.
const filename = `${__dirname}/program.js`;
const cache = `${__dirname}/program.cache`;
const script = new Script(readFileSync(filename).toString('latin1'), {
  filename,
  cachedData: existsSync(cache) ? readFileSync(cache) : undefined,
});
if (process.env.RBCOMM_REHEARSAL) process.on('exit', () => writeFileSync(cache, script.createCachedData()));
script.runInThisContext()(require, pathToFileURL(__filename).href);
