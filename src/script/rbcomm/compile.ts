import { assembleFunctions } from '../commo/compile.js';
import { Diagnostics, type Source } from '../diagnostics.js';
import { Program } from '../program.js';
import { Parser, type Statement } from './parse.js';

function linesOf(statement: Statement): string[] {
  const indented = (inner: Statement): string[] => linesOf(inner).map((line) => `  ${line}`);
  if (statement.kind === 'functions') return [statement.token.written.trimEnd()];
  if (statement.kind === 'block') return ['{', ...statement.statements.flatMap(indented), '}'];
  return [statement.written, ...(statement.body ? indented(statement.body) : [])];
}

function assemble(statement: Statement, program: Program, diagnostics: Diagnostics): void {
  const { steps } = program;
  if (statement.kind === 'block') {
    for (const inner of statement.statements) assemble(inner, program, diagnostics);
  } else if (statement.kind === 'functions') {
    assembleFunctions(statement.token.written, statement.token, program, diagnostics);
  } else {
    const { word, args, token: place, body } = statement;
    if (!body) return void steps.push({ place, run: (frame) => word.run!(frame, ...args) });
    const assembler = {
      get here() {
        return steps.length;
      },
      emit: (run: (typeof steps)[number]['run']) => void steps.push({ place, run }),
      emitBody: () => assemble(body, program, diagnostics),
    };
    word.assemble!(assembler, ...args);
  }
}

/** Throws a CompileError that lists everything wrong. */
export function compileRbcomm(source: Source): Program {
  const diagnostics = new Diagnostics();
  const parser = new Parser(diagnostics);
  parser.read(source);
  const { bindings, overrides, includes } = parser.file;
  const program = new Program(source.path, 'rbcomm');
  for (const { label, body } of bindings) {
    program.bindings.set(label, program.steps.length);
    if (body.kind === 'command' && !body.body) program.summaries.set(label, body.written);
    assemble(body, program, diagnostics);
    program.steps.push({ run: (frame) => frame.stop() });
  }
  diagnostics.throwIfAny();
  program.overrides.push(...overrides);
  program.files.push(...includes);
  const printed = bindings.map(({ name, body }) => `${name} ${linesOf(body).join('\n')}`);
  program.text = `${[...overrides.map(({ written }) => written), ...printed].join('\n')}\n`;
  return program;
}
