import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { shippedPath } from '../../src/base/packages.js';
import { HELP_OF_SETTING } from '../../src/base/setting-help.js';
import { SettingsFile } from '../../src/base/settings-file.js';
import { settingName } from '../../src/base/settings.js';
import { Directory } from '../../src/dial/directory.js';
import { FUNCTIONS } from '../../src/script/commo/compile.js';
import { compile } from '../../src/script/load.js';
import { WORDS } from '../../src/script/rbcomm/words.js';
import { scratch } from '../support/files.js';

const page = (name) => readFileSync(shippedPath('docs', name), 'utf8');
const examples = (name, kind) =>
  [...page(name).matchAll(new RegExp(`\`{3}${kind}\\n([^]*?)\`{3}`, 'g'))].map(([, text]) => text);

test.each([
  ['macros.md', [...WORDS.keys()]],
  ['commo.md', [...FUNCTIONS.values()].map(({ name }) => name)],
  ['settings.md', Object.keys(HELP_OF_SETTING).map(settingName)],
])('%s names everything that there is', (name, words) => {
  expect(words.filter((word) => !new RegExp(`\`${word}[\` ]`).test(page(name)))).toEqual([]);
});

test.each([
  ['macros.md', ['rbcomm', 'rbcomm', 'winqvt']],
  ['commo.md', ['commo']],
  ['kermit.md', ['kermit']],
])('the scripts in %s compile', (name, dialects) => {
  const programs = examples(name, 'text').map((text, n) => compile({ path: name, text }, dialects[n]));
  expect(programs.map(({ steps }) => steps.length > 0)).toEqual(dialects.map(() => true));
});

test('the examples of a directory and a driver load', () => {
  const box = scratch({
    'directory.toml': examples('dialing.md', 'toml')[0],
    'settings.toml': examples('transfers.md', 'toml')[0],
  });
  expect(new Directory(box.path('directory.toml')).read()).toMatchObject({
    entries: [{ name: 'Bench board' }],
    problems: [],
  });
  expect(new SettingsFile(box.folder).settings.drivers).toMatchObject([
    { letter: 'T', autoStart: '\x10START' },
  ]);
});
