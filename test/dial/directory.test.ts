import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { shippedPath } from '../../src/base/packages.js';
import { Directory } from '../../src/dial/directory.js';
import { tableOf } from '../../src/dial/entry.js';
import { passwordOf } from '../../src/dial/password.js';
import { selectEntries } from '../../src/dial/selection.js';
import { savedWays, scratch } from '../support/files.js';
import { launch, rbcomm, until } from '../support/program.js';

const OWN = '.config/rbcomm/directory.toml';
const VERSION_1 = readFileSync(join(import.meta.dirname, '../formats/directory-version-1.toml'), 'utf8');
const LINE = { 'data-bits': 8, parity: 'none', 'stop-bits': 1 };

/** A file with one bad entry, the line of that, and the good entries. */
const FORMATS = {
  RBcomm: [
    'Café\n555-0100|19200N81HT,2|B|OPUS|sesame|\\\\N2|x\nBad\n555-0101|fast|A||sesame|\nCable\n|115kN81X|V|||\n',
    4,
    [
      {
        name: 'Café',
        target: '555-0100',
        macro: 'OPUS',
        password: 'sesame',
        setup: '\\\\N2|x',
        timed: true,
        baud: 19200,
        ...LINE,
        flow: 'rtscts',
        emulation: 'bbs',
        modem: 'COM2',
      },
      { name: 'Cable', target: '', baud: 115200, ...LINE, flow: 'xonxoff', emulation: 'vt52' },
    ],
  ],
  COMMO: [
    'My boards\nCafé  03/04/92 {555-0100} {ses^!ame^m} {logon} {96,8,2,V} {who,Ann,B}\nBad {555-0101} {sesame} {} {fast}\n',
    3,
    [
      {
        name: 'Café',
        target: '555-0100',
        password: 'ses^!ame\r',
        label: 'logon',
        'last-call': '1992-03-04',
        baud: 9600,
        ...LINE,
        modem: 'COM2',
        emulation: 'vt102',
        variables: ['who=Ann,B'],
      },
    ],
  ],
  'WinQVT phone book': [
    '(212) 555-0100 [9600:8N1] : Café\n555-0101 [fast] :Bad\n555-0102\n',
    2,
    [
      { name: 'Café', target: '(212) 555-0100', baud: 9600, ...LINE },
      { name: '555-0102', target: '555-0102' },
    ],
  ],
  'WinQVT host': [
    '; A host\nPORT=2\nphone=555-0100 :Café\nphone=none\nlogin=vax.scr\n',
    4,
    [{ name: 'Café', target: '555-0100', login: 'vax.scr', modem: 'COM2' }],
  ],
  SyncTERM: [
    '[Café]\n\tConnectionType=Telnet\n\tAddress=bbs.example.com\n\tPort=2323\n[Bad]\n\tConnectionType=RLogin\n\tAddress=example.com\n\tPassword=sesame\n[Safe]\n\tconnectiontype = SSH\n\tAddress=example.org\n\tUserName=ann\n',
    5,
    [
      { name: 'Café', target: 'telnet://bbs.example.com:2323', emulation: 'bbs' },
      { name: 'Safe', target: 'ssh://ann@example.org:22', emulation: 'bbs' },
    ],
  ],
  'our own': [
    '[[entry]]\nname = "Café"\ntarget = "555-0100"\n[[entry]]\nname = "Bad"\npassword = ["sesame"]\n',
    6,
    [{ name: 'Café', target: '555-0100' }],
  ],
};

test.each(Object.keys(FORMATS))(
  '%s is known by its content, keeps its good entries, and is the same however it was saved',
  (format) => {
    const [text, badLine, expected] = FORMATS[format];
    const box = scratch();
    const { entries, problems } = new Directory(box.write('list', text)).read();
    expect(entries.map(tableOf)).toEqual(expected);
    expect(problems).toEqual([expect.stringMatching(`list:${badLine}:1: (?!.*sesame)`)]);
    for (const [way, bytes] of Object.entries(savedWays(text)))
      expect(new Directory(box.write('list', bytes)).read().entries, way).toEqual(entries);
  },
);

test('version 1 of our own format opens whole, as do the shipped examples', () => {
  const { entries, problems } = new Directory(scratch().write('d.toml', VERSION_1)).read();
  expect([problems, Object.keys(tableOf(entries[0])).length, entries[1].settings]).toEqual([
    [],
    11,
    { sshLegacy: true },
  ]);
  for (const name of ['example.toml', 'EXAMPLE.DIR'])
    expect(new Directory(shippedPath('dialdir', name)).read().problems).toEqual([]);
});

test.each([
  ['OLD.RBD', '\x01\0\0', /import the .DIR/],
  ['new.toml', 'version = 2', /upgrade rbcomm/],
  ['cut.toml', '[[entry]]\npassword = "sesame', /cut.toml:2:\d+: This is not valid TOML(?![^]*sesame)/],
  ['notes', 'Dear diary', /not a directory of/],
])('%s is refused with a reason', (name, text, reason) => {
  expect(() => new Directory(scratch().write(name, text)).read()).toThrow(reason);
});

test('changes leave comments and the other entries as they were', () => {
  const box = scratch({ 'd.toml': VERSION_1 });
  const directory = new Directory(box.path('d.toml'));
  const [owl, other] = directory.read().entries;
  directory.move(owl, 1);
  directory.countCall(owl, 'today');
  directory.replace(owl, { ...owl, name: 'Owl', setup: undefined });
  directory.remove(other);
  expect(box.text('d.toml')).toBe(
    VERSION_1.replace('Night Owl', 'Owl')
      .replace('setup = "M0"\n', '')
      .replace('2026-01-02 03:04:05', 'today')
      .replace('= 7', '= 8')
      .replace(/\n\[\[entry\]\]\nname = "Switch[^]*/, ''),
  );
});

test('importing twice adds nothing twice; the file is private; lists hold no password; export goes back', async () => {
  const box = scratch({ 'A.DIR': 'One\r\n555-0100|2400E71X|B|M|sesame|S0=0\r\n' });
  const outputs = [];
  for (const args of ['import a.dir', 'import A.DIR', 'list', 'list --json', 'export B.DIR', 'export B.DIR'])
    outputs.push(await rbcomm(box, ['dir', ...args.split(' ')]));
  expect(outputs.map(({ status }) => status)).toEqual([0, 0, 0, 0, 0, 1]);
  expect([outputs[2].stdout, statSync(box.path(OWN)).mode & 0o777, box.text('B.DIR')]).toEqual([
    '   1  One  555-0100\n',
    0o600,
    box.text('A.DIR'),
  ]);
  expect(JSON.parse(outputs[3].stdout)).toMatchObject([{ name: 'One', target: '555-0100' }]);
  expect(outputs.map(({ stdout, stderr }) => stdout + stderr).join()).not.toContain('sesame');
});

test('copies that write at once lose nothing', async () => {
  const box = scratch();
  const names = [...'abcdef'];
  await Promise.all(
    names.map((name) => rbcomm(box, ['dir', 'import', box.write(name, `555-0100 :${name}\n`)])),
  );
  expect(
    new Directory(box.path(OWN))
      .read()
      .entries.map(({ name }) => name)
      .sort(),
  ).toEqual(names);
});

test('a copy that is killed while it writes leaves the file whole, and its lock does not stay', async () => {
  const box = scratch({
    [OWN]: VERSION_1,
    big: Array.from({ length: 10_000 }, (_, n) => `555-0100 :Board ${n}\n`).join(''),
  });
  const victim = launch(box, ['dir', 'import', 'big']);
  await until(() => statSync(box.path(`${OWN}.lock`), { throwIfNoEntry: false })?.size);
  victim.child.kill('SIGKILL');
  await victim.done;
  expect([2, 10_002]).toContain(new Directory(box.path(OWN)).read().entries.length);
  expect((await rbcomm(box, ['dir', 'import', 'big'])).status).toBe(0);
  expect(new Directory(box.path(OWN)).read().entries.length).toBe(10_002);
});

test('entries are chosen by numbers, ranges, name or part of one', () => {
  const entries = ['Alpha', 'Beta', 'Beta two', 'Gamma'].map((name) => ({ name }));
  const chosen = (text) => selectEntries(text, entries).map(({ name }) => name);
  expect(['1,3-4 1 9', 'beta', 'amm', 'zeta'].map(chosen)).toEqual([
    ['Alpha', 'Beta two', 'Gamma', 'Alpha'],
    ['Beta'],
    ['Gamma'],
    [],
  ]);
  expect(() => chosen('bet')).toThrow('2 entries');
});

test('a password may come from a variable or a command, whose failure says nothing of it', async () => {
  expect([
    await passwordOf({ passwordEnv: 'PATH' }),
    await passwordOf({ passwordCommand: 'echo sesame; echo more' }),
  ]).toEqual([process.env.PATH, 'sesame']);
  await expect(passwordOf({ name: 'A', passwordCommand: 'echo sesame; false' })).rejects.toThrow(
    /^The password-command of A failed\.$/,
  );
});
