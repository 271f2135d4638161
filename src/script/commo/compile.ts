import { describePlace, Diagnostics, parseWith, type Place, type Source } from '../diagnostics.js';
import { Program } from '../program.js';
import { Call, type Switches } from './call.js';
import { CONTROL_FUNCTIONS } from './control-functions.js';
import { FILE_FUNCTIONS } from './file-functions.js';
import { KEY_LABELS } from './key-labels.js';
import { LINE_FUNCTIONS } from './line-functions.js';
import { LOOK_FUNCTIONS } from './look-functions.js';
import { SCREEN_FUNCTIONS } from './screen-functions.js';
import { significant } from './variables.js';

interface Item {
  kind: 'function' | 'label' | 'broken';
  name: string;
  switches: Switches;
  args?: string;
  line: number;
  column: number;
  written: string;
}

/** Every function, by its four significant letters. docs/commo.md describes each. */
export const FUNCTIONS = new Map(
  [...CONTROL_FUNCTIONS, ...LOOK_FUNCTIONS, ...LINE_FUNCTIONS, ...FILE_FUNCTIONS, ...SCREEN_FUNCTIONS].map(
    (known) => [known.name.slice(0, 4).toLowerCase(), known],
  ),
);

function assembleItem(
  { kind, name, switches, args }: Item,
  place: Place,
  program: Program,
  diagnostics: Diagnostics,
): void {
  if (kind === 'broken')
    return diagnostics.error(place, 'This is not {function arguments} or {:label}, closed on the same line.');
  if (kind === 'label') {
    if (!program.labels.has(significant(name))) program.labels.set(significant(name), program.steps.length);
    return;
  }
  // The program's own name, as people write it in comments.
  if (name.toUpperCase() === 'COMMO') return;
  const definition = FUNCTIONS.get(name.slice(0, 4).toLowerCase());
  if (!definition) {
    const names = [...FUNCTIONS.values()].map((known) => known.name.slice(0, Math.max(4, name.length)));
    return diagnostics.unknown(place, 'function', name, names);
  }
  const stray = Object.keys(switches).find((letter) => !definition.switches?.includes(letter));
  const known = definition.switches ? `; it has ${[...definition.switches].join(', ')}` : '';
  if (stray) return diagnostics.error(place, `${definition.name} has no switch ${stray}${known}.`);
  if (/^(GOTO|CALL)$/.test(definition.name) && args && !args.includes('%'))
    program.jumps.push({ label: args, place });
  program.steps.push({ place, run: (frame) => definition.run(new Call(frame, definition, switches, args)) });
}

/** Adds the functions in `text`, which begins at `origin`, to a program of either dialect. */
export function assembleFunctions(
  text: string,
  origin: Place,
  program: Program,
  diagnostics: Diagnostics,
): Item[] {
  const items = parseWith<Item[]>('commo', text);
  for (const item of items) {
    const place = {
      source: origin.source,
      line: origin.line + item.line - 1,
      column: item.column + (item.line > 1 ? 0 : origin.column - 1),
    };
    assembleItem(item, place, program, diagnostics);
  }
  return items;
}

/** A jump to nowhere is an error only if it is taken, as it was in {COMMO}. */
export function warningsAbout({ jumps, labels }: Program): string[] {
  return jumps
    .filter(({ label }) => !labels.has(significant(label)))
    .map(({ label, place }) => `${describePlace(place)}: Warning: there is no label called ${label}.`);
}

/** Throws a CompileError that lists everything wrong. */
export function compileCommo(source: Source): Program {
  const diagnostics = new Diagnostics();
  const program = new Program(source.path, 'commo');
  const items = assembleFunctions(source.text, { source, line: 1, column: 1 }, program, diagnostics);
  diagnostics.throwIfAny();
  for (const [label, start] of program.labels)
    if (KEY_LABELS.has(label)) program.bindings.set(KEY_LABELS.get(label)!, start);
  program.text = `${items.map(({ written, line }, n) => (n === 0 ? '' : line > items[n - 1].line ? '\n' : ' ') + written).join('')}\n`;
  return program;
}
