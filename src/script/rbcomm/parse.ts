import { realpathSync } from 'node:fs';
import { dirname, extname, join } from 'node:path';
import { Failure } from '../../base/errors.js';
import { findFile } from '../../base/paths.js';
import { shippedPath } from '../../base/packages.js';
import { readTextFile } from '../../base/text-file.js';
import { type Diagnostics, parseWith, type Source, SOURCE_SIZE_LIMIT } from '../diagnostics.js';
import type { TransferOverride } from '../program.js';
import { key, number, oneOf, type Parameter, text, type Token } from './arguments.js';
import { KEY_NAMES, keyNamed } from './key-names.js';
import type { Word } from './word.js';
import { WORDS } from './words.js';

const MAX_INCLUDE_DEPTH = 12;
const MAX_NESTING = 100;
const DIRECTIVES = ['#INCLUDE', '#IGNORE', '#DEFKEY', '#UPLOAD_Z', '#DOWNLOAD_Z'];

export type Statement =
  | { kind: 'block'; statements: Statement[] }
  | { kind: 'functions'; token: Token }
  /** `written` is the command in its standard form. */
  | { kind: 'command'; token: Token; word: Word; args: unknown[]; written: string; body?: Statement };

export interface MacroFile {
  bindings: { label: string; name: string; body: Statement }[];
  overrides: (TransferOverride & { written: string })[];
  includes: string[];
}

const NOTHING: Statement = { kind: 'block', statements: [] };

function isWord(token: Token | undefined, ...words: string[]): boolean {
  return token?.kind === 'word' && words.includes(token.value.toUpperCase());
}

/** Reads a file and its includes. The first binding of a key wins. */
export class Parser {
  readonly file: MacroFile = { bindings: [], overrides: [], includes: [] };
  private readonly taken = new Set<string>();
  private readonly defined = new Map<string, string>();
  private readonly including: string[] = [];
  private size = 0;
  /** The lines still to be read of the file in hand, last first. */
  private lines: Token[][] = [];

  constructor(private readonly diagnostics: Diagnostics) {}

  read(source: Source): void {
    const outer = this.lines;
    const lines = parseWith<Token[][]>('rbcomm', source.text);
    for (const token of lines.flat()) token.source = source;
    this.lines = lines.reverse();
    for (let line; (line = this.lines.pop());) {
      const [first, ...rest] = line;
      if (first.kind === 'word' && /^#\D/.test(first.value)) this.directive(first, rest);
      else this.binding(first, rest);
    }
    this.lines = outer;
  }

  /** A name with any #DEFKEY resolved. */
  private spelling(name: string): string {
    return this.defined.get(name.toLowerCase()) ?? name;
  }

  private binding(first: Token, rest: Token[]): void {
    const { diagnostics } = this;
    const name = this.spelling(first.value);
    const label = first.kind === 'word' ? keyNamed(name) : undefined;
    // END is a key as well.
    if (isWord(first, '}', 'END') && rest.length === 0 && !isWord(this.lines.at(-1)?.[0], '{', 'MULTI')) {
      return diagnostics.error(first, `This ${first.value} closes no block.`);
    }
    if (
      !label &&
      (first.kind === 'functions' || isWord(first, '{', 'MULTI') || WORDS.has(first.value.toUpperCase()))
    ) {
      diagnostics.error(
        first,
        'This needs a key name before it, or a block ({ and } on lines of their own) around it.',
      );
      return void this.statement([first, ...rest], first, 0);
    }
    if (!label) diagnostics.unknown(first, 'key', first.written, [...KEY_NAMES, ...this.defined.keys()]);
    if (!label && !WORDS.has(rest[0]?.value.toUpperCase()) && !isWord(rest[0], '{', 'MULTI')) return;
    const body = this.statement(rest, first, 0);
    if (!label || label === 'Null' || this.taken.has(label)) return;
    this.taken.add(label);
    this.file.bindings.push({ label, name, body });
  }

  /** The command that begins with `tokens`, or else on the next line. `owner` is what it belongs to. */
  private statement(tokens: Token[], owner: Token, depth: number): Statement {
    const { diagnostics } = this;
    const takesNextLine = tokens.length === 0 && !isWord(this.lines.at(-1)?.[0], '}', 'END');
    const [token, ...rest] = (takesNextLine && this.lines.pop()) || tokens;
    if (!token) return diagnostics.error(owner, `${owner.written} needs a command after it.`) ?? NOTHING;
    if (depth > MAX_NESTING) {
      diagnostics.error(token, `Commands are nested more than ${MAX_NESTING} deep.`);
      diagnostics.throwIfAny();
    }
    if (token.kind === 'functions') return { kind: 'functions', token };
    if (isWord(token, '{', 'MULTI')) return this.block(token, rest, depth);
    const name = token.value.toUpperCase();
    const word = token.kind === 'word' ? WORDS.get(name) : undefined;
    if (!word)
      return diagnostics.unknown(token, 'command', token.written, [...WORDS.keys(), 'MULTI']) ?? NOTHING;
    const read = this.arguments(token, word.parameters, rest, word.assemble !== undefined);
    const problem = read && word.check?.(...read.args);
    if (problem) diagnostics.error(token, problem);
    const body = word.assemble && this.statement(read ? rest : [], token, depth + 1);
    return read
      ? { kind: 'command', token, word, args: read.args, written: [name, ...read.written].join(' '), body }
      : NOTHING;
  }

  private block(opening: Token, rest: Token[], depth: number): Statement {
    const statements = rest.length > 0 ? [this.statement(rest, opening, depth + 1)] : [];
    for (let line; (line = this.lines.pop());) {
      if (isWord(line[0], '}', 'END')) return { kind: 'block', statements };
      statements.push(this.statement(line, opening, depth + 1));
    }
    this.diagnostics.error(
      opening,
      `This block is never closed with ${opening.value === '{' ? '}' : 'END'}.`,
    );
    return { kind: 'block', statements };
  }

  /** Takes the arguments off the front of `tokens`. Undefined, after an error, if they are wrong. */
  private arguments(
    owner: Token,
    parameters: Parameter<unknown>[],
    tokens: Token[],
    mayContinue = false,
  ): { args: unknown[]; written: string[] } | undefined {
    const name = owner.value.toUpperCase();
    const args: unknown[] = [];
    const written: string[] = [];
    for (const parameter of parameters) {
      const token = tokens.at(0);
      if (token?.kind === 'unclosed')
        return this.diagnostics.error(token, 'This string has no closing quote.');
      const value = token && parameter.read(token, (keyName) => keyNamed(this.spelling(keyName)));
      if (value === undefined && parameter.fallback === undefined) {
        if (token && parameter === key)
          return this.diagnostics.unknown(token, 'key', token.written, [
            ...KEY_NAMES,
            ...this.defined.keys(),
          ]);
        return this.diagnostics.error(
          token ?? owner,
          `${name} needs ${parameter.expected}${token ? ' here' : ''}.`,
        );
      }
      args.push(value ?? parameter.fallback);
      if (value === undefined) continue;
      const isKeyword = String(value) === token!.value.toUpperCase() || typeof value === 'boolean';
      written.push(
        token!.kind !== 'word'
          ? token!.written
          : isKeyword
            ? token!.value.toUpperCase()
            : this.spelling(token!.value),
      );
      tokens.shift();
    }
    if (tokens.length === 0 || mayContinue) return { args, written };
    return this.diagnostics.error(
      tokens[0],
      `This is more than ${name} takes; a comment begins with a semicolon.`,
    );
  }

  private directive(token: Token, rest: Token[]): void {
    const name = token.value.toUpperCase();
    const take = (...parameters: Parameter<unknown>[]): string[] | undefined =>
      this.arguments(token, parameters, rest)?.args as string[];
    const written = [name, ...rest.map((argument) => argument.written)].join(' ');
    const transfer = /^#(UP|DOWN)LOAD_(\w)$/.exec(name);
    if (transfer) {
      const sends = transfer[1] === 'UP';
      const args = sends ? take(text) : take(oneOf('YES', 'NO'), text);
      const direction = sends ? 'send' : 'receive';
      if (args)
        this.file.overrides.push({
          direction,
          letter: transfer[2],
          command: args.at(-1)!,
          asks: args[0] === 'YES',
          written,
        });
    } else if (name === '#IGNORE') take(key)?.forEach((label) => this.taken.add(label));
    else if (name === '#INCLUDE') take(text)?.forEach((path) => this.include(path, token));
    else if (name === '#DEFKEY') {
      const newName: Parameter<string> = {
        expected: 'a new name',
        read: ({ kind, value }) => (kind === 'word' && !keyNamed(value) ? value : undefined),
      };
      const args = take(newName, number(0, 255));
      if (args) this.defined.set(args[0].toLowerCase(), `#${args[1]}`);
    } else this.diagnostics.unknown(token, 'directive', token.written, DIRECTIVES);
  }

  private include(name: string, token: Token): void {
    const file = (extname(name) ? name : `${name}.MAC`).replace(/^[a-z]:/i, '');
    const path =
      findFile(join(dirname(token.source.path), file)) ??
      findFile(file) ??
      findFile(shippedPath('macros', file));
    if (!path)
      return this.diagnostics.error(token, `There is no file called ${file}, here or beside this one.`);
    if (this.including.includes(realpathSync(path)))
      return this.diagnostics.error(token, `${path} includes itself.`);
    if (this.including.length === MAX_INCLUDE_DEPTH)
      return this.diagnostics.error(token, `Includes are nested more than ${MAX_INCLUDE_DEPTH} deep.`);
    let source: Source;
    try {
      source = { path, text: readTextFile(path, SOURCE_SIZE_LIMIT) };
      this.size += source.text.length + 100;
      if (this.size > SOURCE_SIZE_LIMIT) throw new Failure('The included files come to more than 1 MB.');
    } catch (error) {
      return this.diagnostics.error(token, (error as Failure).message);
    }
    this.file.includes.push(path);
    this.including.push(realpathSync(path));
    this.read(source);
    this.including.pop();
  }
}
