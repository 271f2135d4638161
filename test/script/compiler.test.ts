import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Failure } from '../../src/base/errors.js';
import { shippedPath } from '../../src/base/packages.js';
import { warningsAbout } from '../../src/script/commo/compile.js';
import { compile, compiledForm, DIALECTS, loadProgram } from '../../src/script/load.js';
import { WORDS } from '../../src/script/rbcomm/words.js';
import { savedWays, scratch } from '../support/files.js';
import { rbcomm } from '../support/program.js';

test.each(readdirSync(shippedPath('macros')).filter((name) => name.endsWith('.MAC')))(
  'the shipped %s compiles without a warning, in the right dialect',
  (name) => {
    const program = loadProgram(shippedPath('macros', name));
    expect([program.dialect, warningsAbout(program)]).toEqual([
      /COMMO|HOST/.test(name) ? 'commo' : 'rbcomm',
      [],
    ]);
  },
);

test('all the errors of a file come in one run, each with its place and a caret', async () => {
  const box = scratch({ 'bad.mac': 'F1 TXET "a"\nF2 {\n  WAITFOR "x"\n  {lokfor y}\n}\nF99 BEEP\n' });
  const { status, stderr } = await rbcomm(box, ['compile', 'bad']);
  expect(status).toBe(1);
  expect(stderr).toContain(
    'bad.mac:1:4: There is no command called TXET; did you mean TEXT?\n  F1 TXET "a"\n     ^\n',
  );
  expect(stderr.match(/^bad.mac:\d+:\d+/gm).sort()).toEqual([
    'bad.mac:1:4',
    'bad.mac:3:11',
    'bad.mac:4:3',
    'bad.mac:6:1',
  ]);
});

test('a compiled file stands alone, decompiles and runs; includes are found in any case or slash', async () => {
  const box = scratch({
    'm/MAIN.MAC': '#include "c:inc\\\\keys"\nAuto call f2',
    'm/INC/Keys.mac': 'f2 exit 5 ; done',
  });
  expect((await rbcomm(box, ['compile', 'm/MAIN.MAC'])).status).toBe(0);
  expect((await rbcomm(box, ['decompile', 'm/MAIN.RBM'])).stdout).toBe('f2 EXIT 5\nAuto CALL F2\n');
  expect((await rbcomm(box, ['run', 'm/main.rbm'])).status).toBe(5);
});

test('version 1 of the compiled format opens', () => {
  expect([...loadProgram(join(import.meta.dirname, '../formats/version-1.rbm')).bindings.keys()]).toEqual([
    'F2',
    'Auto',
  ]);
});

test.each([
  ['DOS.RBM', Buffer.from([0x52, 0x42, 0, 1, 0xff]), /DOS .RBM cannot be read.*compile/],
  ['NEW.RBM', 'RBCOMM-MACROS 2 whatever\n', /version 2.*upgrade/],
  ['CUT.RBM', readFileSync(join(import.meta.dirname, '../formats/version-1.rbm')).subarray(0, 50), /damaged/],
  ['LOOP.MAC', '#INCLUDE "LOOP"', /includes itself/],
  ['BIG.MAC', ' '.repeat(2 << 20), /larger than the limit/],
])('%s is refused with a reason', (name, contents, reason) => {
  expect(() => loadProgram(scratch().write(name, contents))).toThrow(reason);
});

test.each([
  ['rbcomm', '; é\nF2 {\n  TEXT "café"\n}\n'],
  ['commo', 'Remark\n{:a} {send café}\n{goto a}\n'],
  ['kermit', 'set speed 9600 ; fast\noutput café-\n\\13\n'],
  ['winqvt', 'top:\ntype "café^M"\nif_err_goto top\n'],
])('%s source is the same however it was saved', (dialect, text) => {
  const box = scratch();
  for (const [way, bytes] of Object.entries(savedWays(text)))
    expect(loadProgram(box.write('a', bytes), dialect).text, way).toBe(
      compile({ path: 'a', text }, dialect).text,
    );
});

const string = fc.stringMatching(/^([a-z;{} ]|\\r|\^C|\\")*$/).map((text) => `"${text}"`);
const { statement } = fc.letrec((tie) => ({
  statement: fc.oneof(
    { maxDepth: 3 },
    fc.oneof(
      string.map((text) => `text ${text}`),
      fc.constantFrom(
        'BEEP',
        'pause 3',
        "SEND '^Z'",
        'CALL @x',
        'Echo on',
        '{send a} {goto b}',
        'DIAL prompt attack',
      ),
    ),
    fc
      .tuple(
        fc.oneof(
          fc.constantFrom('IF failed', 'REPEAT 2', 'DELAYED 1:30', 'FORCE_CLEANUP Null'),
          string.map((text) => `WHEN 0 ${text}`),
        ),
        tie('statement'),
      )
      .map((parts) => parts.join(' ; why\n')),
    fc.array(tie('statement'), { maxLength: 3 }).map((inner) => `MULTI\n${inner.join('\n')}\nEND`),
  ),
}));

test('compiling and decompiling is a round trip', () => {
  const box = scratch();
  const roundTrip = (statements) => {
    const first = compile(
      { path: 'a', text: statements.map((body, n) => `F${n + 1} ${body}\n`).join('') },
      'rbcomm',
    );
    const second = loadProgram(box.write('a.rbm', compiledForm(first)));
    expect([second.text, second.steps.length, second.bindings]).toEqual([
      first.text,
      first.steps.length,
      first.bindings,
    ]);
  };
  fc.assert(fc.property(fc.array(statement, { minLength: 1, maxLength: 5 }), roundTrip), {
    seed: 1,
    numRuns: 200,
  });
});

test.each(DIALECTS)('any text either compiles as %s or is refused with a message', (dialect) => {
  const token = fc.oneof(
    fc.constantFrom(...WORDS.keys()),
    fc.constantFrom(
      ...'\n\n\n{}"\'^\\;:-% ',
      'F1',
      '#DEFKEY',
      'END',
      '{send',
      '{:a}',
      '1',
      'set',
      'if',
      'wait',
      'constructor',
      '__proto__',
    ),
    fc.string({ unit: 'binary', maxLength: 3 }),
  );
  const outcome = (tokens) => {
    try {
      return compile({ path: 'a', text: tokens.join(' ') }, dialect).dialect === dialect;
    } catch (error) {
      return error instanceof Failure;
    }
  };
  fc.assert(fc.property(fc.array(token, { maxLength: 30, size: 'max' }), outcome), {
    seed: 1,
    numRuns: 1000,
  });
});
