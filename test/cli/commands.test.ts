import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { HELP_OF_SETTING } from '../../src/base/setting-help.js';
import { SettingsFile } from '../../src/base/settings-file.js';
import { defaultSettings } from '../../src/base/settings.js';
import { withRbcommOptions } from '../../src/cli/options.js';
import { batchFolder, filesToSend, parseSuperk } from '../../src/transfer/superk-command.js';
import { savedWays, scratch } from '../support/files.js';
import { RBCOMM, rbcomm, start } from '../support/program.js';

const SETTINGS = '.config/rbcomm/settings.toml';
const VERSION_1 = readFileSync(join(import.meta.dirname, '../formats/settings-version-1.toml'), 'utf8');

test.each([
  [['--nonsense'], 2, /Unknown option '--nonsense'/],
  [['nobody'], 2, /neither a target nor an entry/],
  [[], 2, /With no terminal/],
  [['exec:true', '--emulation', 'vt999'], 2, /emulation must be vt220, /],
  [['exec:true', '-Pfast'], 2, /as in 19200N81H/],
  [['ssh://me:sesame@example.com'], 2, /^An address cannot hold a password(?!.*sesame)/],
  [['./missing'], 1, /Cannot open .\/missing: there is no such device/],
  [['send', 'missing'], 1, /No file matches missing/],
  [['send', '--protocol', 'morse', 'x'], 2, /no protocol called morse/],
  [['receive', '--protocol', 'xmodem'], 2, /sends no file name/],
  [['render', 'missing'], 1, /Cannot read missing/],
  [['dsz', 'xz'], 2, /not a DSZ word/],
  [['superk', 'SS', 'f', 'x'], 1, /^Super8K has no published wire format.*Zmodem/],
  [['superk', 'RY'], 1, /batch header has no published wire format.*add -s/],
])('%j fails with status %i and one sentence', async (args, status, message) => {
  const run = await rbcomm(scratch(), args);
  expect([run.status, run.stderr.trimEnd().split('\n').length]).toEqual([status, 1]);
  expect(run.stderr).toMatch(message);
});

describe('render', () => {
  const render = async (contents, ...args) =>
    (await rbcomm(scratch({ a: contents }), ['render', 'a', ...args])).stdout;

  test('prints scrollback and screen, or just the screen', async () => {
    const text = '1\r\n2  \r\n3\r\n4';
    expect([await render(text, '--size', '10x2'), await render('a', '--size', '10x3', '--screen')]).toEqual([
      '1\n2\n3\n4\n',
      'a\n\n\n',
    ]);
  });

  test('gives JSON, ANSI and HTML in which the text stays text', async () => {
    const [json, ansi, html] = await Promise.all(
      ['json', 'ansi', 'html'].map((format) => render('\x1b]0;t\x07\x1b[1;31m<b>', '--format', format)),
    );
    expect(JSON.parse(json)).toMatchObject({
      lines: [{ text: '<b>', runs: [{ column: 1, fg: 1, bold: true }] }],
      cursor: { row: 1, column: 4 },
    });
    expect([ansi, /font-weight:bold">&lt;b&gt;</.test(html)]).toEqual(['\x1b[0;1;31m<b>\x1b[0m\n', true]);
  });

  test('takes width and emulation from SAUCE, and does not show it', async () => {
    const sauce = Buffer.alloc(128);
    sauce.write('SAUCE00Title');
    sauce.set([1, 1, 4], 94);
    expect(await render(Buffer.concat([Buffer.from('\xdb\xdb\xdb\xdbab\x1a', 'latin1'), sauce]))).toBe(
      '████\nab\n',
    );
  });
});

describe('settings', () => {
  test('version 1 opens whole however it was saved, and saving keeps its comments and drivers', () => {
    const box = scratch();
    for (const bytes of Object.values(savedWays(VERSION_1))) {
      box.write('settings.toml', bytes);
      expect(new SettingsFile(box.folder).settings).toMatchObject({
        baud: 9600,
        emulation: 'bbs',
        ports: { length: 2 },
        localEcho: true,
        drivers: [{ name: 'Puma' }],
      });
    }
    new SettingsFile(box.folder).save({ baud: 300, retries: 3 });
    expect(box.text('settings.toml')).toBe(
      VERSION_1.replace('9600', '300').replace('true\n', 'true\nretries = 3\n'),
    );
  });

  test.each([
    ['\nbuad = 9600', /settings.toml:2:1: .*did you mean baud/],
    ['parity = "strange"', /settings.toml:1:1: parity must be none, even, odd, mark or space/],
    ['version = 9', /upgrade rbcomm/],
  ])('%j is explained', (text, message) => {
    expect(() => new SettingsFile(scratch({ 'settings.toml': text }).folder)).toThrow(message);
  });

  test('every setting has help, and the listing is itself a settings file', async () => {
    const box = scratch();
    box.write('settings.toml', (await rbcomm(box, ['config', '--list'])).stdout);
    expect([Object.keys(HELP_OF_SETTING).length + 1, new SettingsFile(box.folder).settings]).toEqual([
      Object.keys(defaultSettings()).length,
      defaultSettings(),
    ]);
  });

  test.each([
    [
      '{ddp=2400,7,2,V} Defaults\n{hfc=yes} {sfc=yes} {com=1,3f8,4}\n{set _modini,~AT E0|} {set z_prog,GSZ} {aut=pzbr,^xB00}\n{dct=never}\n',
      {
        baud: 2400,
        parity: 'even',
        modem: 'COM2',
        flow: 'rtscts',
        modemInit: '~AT E0',
        variables: ['z_prog=GSZ'],
        autoReceive: ['pzbr,^xB00'],
      },
      /old:\d:1: dial-seconds must be/,
    ],
    [
      '[modem]\nmodem_reset=ATZ^M\nMODEM_INIT=atq0v0^M\ndialprefix=ATDT*70,\ndialsuffix=^M\n',
      { modemInit: 'ATZ\\r~~atq0v0', dialPrefix: 'ATDT*70,', dialSuffix: '' },
      /^$/,
    ],
  ])('%j is imported', async (text, settings, complaint) => {
    const box = scratch({ old: savedWays(text).dos });
    expect((await rbcomm(box, ['config', '--import', 'old'])).stderr).toMatch(complaint);
    expect(new SettingsFile(box.path('.config/rbcomm')).settings).toMatchObject(settings);
  });

  test('the command line outranks RBCOMM, which outranks the file; -D may come before the command', async () => {
    const box = scratch({
      [SETTINGS]: 'baud = 300',
      'other/settings.toml': 'baud = 600',
      'a.mac': 'Auto DISPLAY "%P"',
    });
    const shown = async (args, RBCOMM = '') => (await rbcomm(box, args, { env: { RBCOMM } })).stdout;
    const runs = [
      shown(['run', 'a']),
      shown(['-dother', 'run', 'a']),
      shown(['run', 'a'], '-p1200e71x'),
      shown(['run', 'a', '-P2400'], '-p1200'),
    ];
    expect(await Promise.all(runs)).toEqual(['300N81', '600N81', '1200E71X', '2400N81']);
    expect(withRbcommOptions('-c1 -p300 -c2 -p600 -c1'.split(' '))).toEqual('-C1 -P300 -C2 -C1'.split(' '));
  });
});

test('bash completes commands, options and values', async () => {
  const complete = (line) =>
    `COMP_WORDS=(${line}); COMP_CWORD=$((\${#COMP_WORDS[@]} - 1)); _rbcomm; echo \${COMPREPLY[@]}`;
  const script = [
    `source <(${RBCOMM} completions bash)`,
    ...['rbcomm re', 'rbcomm send --pro', 'rbcomm --emulation vt1'].map(complete),
  ];
  expect((await start(scratch(), ['bash', '-c', script.join('\n')]).done).stdout).toBe(
    'receive render\n--protocol\nvt102\n',
  );
});

describe("SuperK's command line", () => {
  test.each([
    [
      'p1 s38400 u9600 SS f MYFILE.DOC MYFILE.COM',
      {
        port: '1',
        speed: 38400,
        userSpeed: 9600,
        direction: 'send',
        letter: 'S',
        single: false,
        files: ['MYFILE.DOC', 'MYFILE.COM'],
      },
    ],
    ['p2 s19200 RS', { port: '2', speed: 19200, direction: 'receive', letter: 'S', files: [] }],
    [
      'p1 s9600 SM nA f @C:\\BBS\\MYLIST.LST',
      { letter: 'M', node: 'A', xferFile: 'XFER.TXT', files: ['@C:\\BBS\\MYLIST.LST'] },
    ],
    ['p2 s19200 u2400 SE f C:\\DLS\\*.ZIP', { direction: 'send', letter: 'E', userSpeed: 2400 }],
    ['p2 s19200 RH f C:\\DLS', { direction: 'receive', letter: 'H', files: ['C:\\DLS'] }],
    ['S F filespec', { direction: 'send', files: ['filespec'] }],
    [
      'P4@0BE1/5 S0 DDW LRESULTS?.LOG XXFER-?.TXT WC:\\NODE?WRK?',
      {
        port: '4',
        speed: undefined,
        log: 'RESULTSA.LOG',
        xferFile: 'XFER-A.TXT',
        workFolder: 'C:\\NODEAWRK?',
      },
    ],
    [
      'nC LRESULTS?.LOG rw-skyalcxnfdmer2',
      {
        log: 'RESULTSC.LOG',
        letter: 'W',
        single: true,
        overwrites: true,
        keepsAborted: true,
        usesCts: true,
        extendedLog: true,
        dropsFilename: true,
        keepsBatchList: true,
        resume: 2,
      },
    ],
  ])('%s', (line, expected) => expect(parseSuperk(line.split(' '))).toMatchObject(expected));

  test('dropping the file name leaves the path', () => {
    const folders = ['C:\\RBBS\\99\\*.*', 'C:\\RBBS\\99\\', 'C:\\RBBS\\99'].map((spec) =>
      batchFolder(parseSuperk(['RS-d', 'f', spec])),
    );
    expect(folders).toEqual(['C:\\RBBS\\99\\', 'C:\\RBBS\\99\\', 'C:\\RBBS\\']);
  });

  test("@list@path finds the files of a board's listing", () => {
    const box = scratch({
      'dl/A.ZIP': '',
      'dl/b.zip': '',
      list: 'a.zip   12345  01-02-91  A game\r\n\r\nB.ZIP\r\n\x1a',
    });
    expect(filesToSend({ files: [`@${box.path('list')}@C:${box.path('DL')}`] })).toEqual([
      box.path('dl/A.ZIP'),
      box.path('dl/b.zip'),
    ]);
  });
});
