import { expect, test } from 'vitest';
import { FUNCTIONS } from '../../src/script/commo/compile.js';
import { INDEXED } from '../../src/terminal/cell.js';
import { desk, hayesModem } from '../support/desk.js';

const setting = (key) => (it) => it.session.settings[key];
const YES_NO = '{:y} {send yes} {} {:n} {send no}';
const FON = { 'COMMO.FON': 'One {555-0101} {secret} {first} {} {who,Ann}\nTwo {555-0102} {} {second}\n' };
const DIALS = { port: true, files: FON, settings: { directory: 'COMMO.FON' } };

/** Source, what to look at afterwards, what it should be, and how to set the scene. */
const CASES = [
  ['A remark. {send a^m^(^)^^^|^~|} {noop} {stop} {send never}', 'sent', 'a\r{}^|~\r'],
  ['{send a~b}', 'sent', 'a', { ms: 400 }],
  [
    '{call sub} {send c} {goto end} {:sub} {send a} {pushstack two} {return} {:two} {send b} {return} {:end}',
    'sent',
    'abc',
  ],
  ['{call a} {send never} {:a} {popstack} {send x} {return}', 'sent', 'x'],
  ['{pause 2} {send x}', 'sent', '', { ms: 1900 }],
  ['{hold 3:00} {send x}', 'sent', 'x', { ms: 25 * 3600_000 }],
  [
    '{setv v,kept} {macload other,here} {send never}',
    'sent',
    'kept',
    { files: { 'OTHER.MAC': '{send top} {:here} {send %v}' } },
  ],
  ['{macro second}\n{:a} {send first} {}\n{:b} {send second} {}', 'sent', 'second', { answers: [3] }],
  ['{setesc-p0 out} {lookfor never} {} {:out} {send escaped}', 'sent', 'escaped', { key: 'Esc' }],
  ['{exit 9}', 'exitStatus', 9],
  [
    '{setv a,x} {setv x,1,2} {setv-s b,%a} {setv %%a,new} {setv-e c,PATH} {send %b%s%x%%%}',
    'sent',
    '1,2snew%',
  ],
  [
    '{setv n,7} {incr n} {mult n,5} {decr n,2} {divide n,5} {send %n %_rem} {decr n,99} {send  %n}',
    'sent',
    '7 3 ERROR',
  ],
  [
    '{length abc} {setv t,Hello} {instring t,LL} {substring s,-5,20,abcdefgh} {send %_len%%_pos%%s}',
    'sent',
    '33defgh',
  ],
  [`{setv a,05} {compare a,5} {ifco y} {ifco-le ,n} ${YES_NO}`, 'sent', 'yes'],
  [`{exec false} {iferror 1,y,n} ${YES_NO}`, 'sent', 'yes'],
  [`{ifexist *.mac,y,n} ${YES_NO}`, 'sent', 'yes'],
  [`{ifcarrier y,n} ${YES_NO}`, 'sent', 'no', { port: true }],
  ['{input v,Name} {send %v}', 'sent', 'Ann', { answers: ['Ann'] }],
  ['{lookfor first NAME?} {send Ann}', 'sent', 'Ann', { reply: 'First \x1b[1;33mname?' }],
  [
    '{setv r,|} {sslook r,more} {sslook-r none,key} {lookfor done} {send .}',
    'sent',
    '\r\r\r.',
    { reply: 'more key more done more' },
  ],
  [`{golook n,word} {golook y,password} {lookfor never} ${YES_NO}`, 'sent', 'yes', { reply: 'password' }],
  [
    '{:top} {calook top,sub,ask} {lookfor end} {send .} {} {:sub} {send a} {return}',
    'sent',
    'aa.',
    { reply: 'ask ask end' },
  ],
  [`{setlook 10,n,3,n|} {lookfor never} ${YES_NO}`, 'sent', 'n\rn\rn\rno'],
  ['{auto got,hello} {} {:got} {send hi}', 'sent', 'hi', { reply: 'HELLO' }],
  ['{setget 0,,y,^j} {getstring-p v,3} {send %v}', 'sent', '**\b \b**\nacd', { reply: 'ab\bcde\r' }],
  [`{setget 2,n} {getstring v} ${YES_NO}`, 'sent', 'no'],
  ['{break} {break-t9}', (it) => it.signals.map((signal) => Math.round(signal.slice(6) / 100)), [10, 5]],
  ['{asciiup-es0 a.txt,}', 'sent', 'a\r\n \r\nb\r\n', { files: { 'A.TXT': 'a\n\nb\n' } }],
  ['{sxmodem-k a}', (it) => it.sent[0], '\x02', { files: { a: 'x'.repeat(2000) }, reply: 'C', ms: 500 }],
  [
    '{symodem a}',
    (it) => it.sent.slice(0, 6),
    '\x01\0\xffa\x002',
    { files: { a: 'x'.repeat(2000) }, reply: 'C', ms: 500 },
  ],
  ['{rxmodem-c0 new}', 'sent', '\x15', { ms: 100 }],
  ['{rymodem-g} {send %_err}', (it) => it.sent[0] + it.sent.at(-1), 'G1', { reply: '\x18\x18\x18\x18' }],
  [
    '{exec-d DSZC.COM port 1 rz}',
    (it) => [it.sent.slice(0, 6), it.seat.programs],
    ['**\x18B01', []],
    { ms: 100 },
  ],
  [
    '{rtran y,#3,97,65,120,0} {stran y,97,122} {send abc}',
    (it) => [it.sent, it.rows()[0]],
    ['zbc', 'ABCd'],
    { reply: 'abxcd' },
  ],
  ['{vtcur a|b} {pause 1} {vtcur a|b} {vtpad c|d}', 'sent', 'abc', { reply: '\x1b[?1h' }],
  [
    '{setdial 9,1} {mark one two} {unmark two} {dial 2,n} {} {:first} {password} {send  %who %_dtc %_mod} {offlog} {elapse} {} {:n}',
    (it) => [it.sent.split('\r').at(-1), /On [^]*Off/.test(it.box.text('usage.log'))],
    ['secret Ann 1 2400', true],
    { ...DIALS, results: ['BUSY', 'CONNECT 2400'] },
  ],
  [
    '{mark one,two} {dial-c ,} {display ,,,all} {} {:first} {:second} {hangup y} {return}',
    (it) => [it.modem.commands.slice(1), it.rows().join('')],
    [['ATDT555-0101', 'ATH0', 'ATDT555-0102', 'ATH0'], 'all'],
    { ...DIALS, results: ['CONNECT', 'CONNECT'] },
  ],
  [
    '{mark one} {dial 1,n} {} {:n} {display ,,,%_dtc %_dialrt}',
    (it) => it.rows()[0],
    '2 BUSY',
    { ...DIALS, results: ['BUSY'] },
  ],
  [
    '{nocarrier lost} {mark two} {dial ,} {:second} {} {:lost} {send lost}',
    (it) => it.sent.endsWith('lost'),
    true,
    { ...DIALS, results: ['CONNECT'], reply: '\r\nNO CARRIER\r\n', at: 9000 },
  ],
  ['{setv _modini,ATZ|} {initmodem}', 'sent', 'ATZ\r', { port: true, results: [] }],
  [
    '{parms 24,7e1,,V} {send %_spe %_fmt}',
    (it) => [it.sent, it.signals],
    ['2400 7e1', ['speed 2400']],
    { port: true },
  ],
  ['{dparms 9600} {mark one} {dial 1}', 'signals', ['speed 9600'], { ...DIALS, results: ['BUSY'] }],
  ['{signal-d0r1}', 'signals', ['dtr false', 'rts true'], { lines: { dcd: false } }],
  [
    '{spoctrl n} {send a} {spoctrl y} {send b} {spdctrl n} {lookfor x}',
    (it) => [it.sent, it.rows()[0]],
    ['b', 'y'],
    { reply: 'wxy' },
  ],
  [
    '{wopen f} {write one|} {wclose} {wopen-a f} {write two} {ropen f,eof} {:l} {read v} {send %v} {goto l} {:eof} {send %_err} {rclose}',
    'sent',
    'one\rtwo1',
  ],
  [
    '{capmode raw} {capture y,c.cap} {lookfor z} {capture n}',
    (it) => it.box.text('c.cap'),
    'a\x1b[1mz',
    { reply: 'a\x1b[1mz!' },
  ],
  [
    '{capture y,c.cap} {lookfor z} {capture n}',
    (it) => it.box.text('c.cap'),
    'xz\n',
    { reply: 'abc\rx\x1b[Kz' },
  ],
  [
    '{display 2,3,1e,Hi} {screen y,s.txt}',
    (it) => [it.box.text('s.txt').trimEnd(), it.session.terminal.screen.grid.lines[1].bg(2)],
    ['\n  Hi', INDEXED | 4],
  ],
  ['{display ,,,junk} {clear} {send %_row%%_col}', (it) => [it.rows()[0], it.sent], ['', '11']],
  [
    '{setv _menu1, D - Directory} {setv _mlabel,,,,d,e} {setv _mcolor,03,47} {menu 8,33,Common} {} {:d} {send d%_menu1} {} {:e}',
    (it) => [it.sent, it.seat.asked[0].lines, it.seat.asked[0].borderColours],
    ['d', [' D - Directory', '', '', ''], 0x47],
    { answers: [3] },
  ],
  [
    '{setv f,a b;$(rm) *} {execute echo %f | wc} {shell} {edit x}',
    (it) => [it.seat.programs[0].slice(2), it.seat.programs.length],
    [['echo "${1}" "${2}" "${3}" | wc', 'sh', 'a', 'b;$(rm)', '*'], 3],
  ],
  ['{beep} {alarm 2}', (it) => it.seat.bells, 3],
  ['{sound n} {beep}', (it) => it.seat.bells, 0],
  [
    '{video-m1} {doorway} {cursor n}',
    ({ session: { terminal } }) => [
      terminal.screen.columns,
      terminal.modes.doorway,
      terminal.modes.cursorVisible,
    ],
    [132, true, false],
  ],
  [
    '{help} {scrollback} {toggles}',
    (it) => [it.seat.asked.length, it.session.settings.autoBaud],
    [4, true],
    { answers: [undefined, undefined, '1'] },
  ],
  ['{keystuff 1c0d,41,6c00}', (it) => it.session.typeahead.map(({ name }) => name), ['Enter', 'A', 'F5']],
  ['{abaud y}', setting('autoBaud'), true],
  ['{hflow y} {sflow n}', setting('flow'), 'rtscts'],
  [
    '{localecho} {statusline n}',
    (it) => [setting('localEcho')(it), setting('statusLine')(it)],
    [true, false],
  ],
  ['{chatmode y} {send hi}', (it) => it.session.display.chat.screen.line.text(), 'hi'],
  ['{printlog y} {lights n} {send on}', 'sent', 'on'],
  ['{} {:cf2} {send key} {}', 'sent', 'key', { key: 'Ctrl-F2' }],
  ['{goto nowhere}', (it) => /:1:1: There is no label called nowhere/.test(it.seat.said[0]), true],
];

test.each(CASES)('%s', async (source, look, expected, scene = {}) => {
  const it = await desk({ ...scene, answers: [...(scene.answers ?? [])] });
  if (scene.results) it.onSent = (it.modem = hayesModem((text) => it.reply(text), [...scene.results])).hear;
  if (scene.reply) it.reply(scene.reply, scene.at);
  await it.run(source, scene.ms ?? 60_000);
  if (scene.key) await it.press(scene.key);
  expect(typeof look === 'string' ? it[look] : look(it), it.seat.said.join()).toEqual(expected);
});

test('every function has a case above', () => {
  const used = new Set(
    CASES.flatMap(([source]) => [...source.matchAll(/\{(\w{4})/g)].map((match) => match[1])),
  );
  expect([...FUNCTIONS.keys()].filter((name) => !used.has(name))).toEqual([]);
});

test('one macro uses both languages, with labels and variables shared', async () => {
  const it = await desk({ answers: [1] });
  await it.run(
    `
    Auto {
      WHEN 0 "ping"
        {send %answer}
      DELAYED 1
        TEXT "tick "
      {setv answer,pong } {setv n,n|} {sslook n,again?} {lookfor menu}
      {setv _mlabel,one,two} {menu 6,23,Pick} {}
      {:one} {send 1} {}
    }
    F2 {
      {:two}
      TEXT "2"
    }`,
    1500,
  );
  await it.receive('ping again? menu');
  expect(it.sent).toBe('tick pong n\r2');
});

test.each([
  ['BBS', { BBS_USER: 'Ann' }, ['Press ENTER', 'Your name?', 'Password:'], '\rAnn\rsesame\r'],
  ['LINUX', { LOGIN_USER: '' }, ['box login: ', 'Password: ', '\r\nroot@box:~# '], 'root\rsesame\r'],
])('the shipped %s.MAC logs in', async (name, env, prompts, expected) => {
  Object.assign(process.env, env);
  const it = await desk({
    port: true,
    files: { 'directory.toml': `[[entry]]\nname = "A"\npassword = "sesame"\nmacro = "${name}"` },
  });
  await it.press('Alt-1');
  for (const prompt of prompts) await it.receive(prompt);
  expect([it.sent, it.engine.runtime.scheduler.isBusy, it.seat.said]).toEqual([expected, false, []]);
});
