import { existsSync } from 'node:fs';
import { extname } from 'node:path';
import { Failure } from '../base/errors.js';
import { findFile, writeAtomically } from '../base/paths.js';
import { warningsAbout } from '../script/commo/compile.js';
import { compiledForm, findMacroFile, loadProgram } from '../script/load.js';
import type { Dialect } from '../script/program.js';

function compileFile(name: string, dialect?: Dialect): void {
  const path = findMacroFile(name, ['.']);
  if (!path) throw new Failure(`There is no macro file called ${name}.`);
  const extension = extname(path);
  if (/^\.rbm$/i.test(extension)) throw new Failure(`${path} is compiled already; give its .MAC source.`);
  const program = loadProgram(path, dialect);
  for (const warning of warningsAbout(program)) console.error(warning);
  const stem = path.slice(0, path.length - extension.length);
  const output = stem + (/[a-z]/.test(extension) ? '.rbm' : '.RBM');
  writeAtomically(existsSync(output) ? output : (findFile(output) ?? output), compiledForm(program));
}

/** A file with errors does not stop the rest. */
export function compileFiles(names: string[], { dialect }: { dialect?: Dialect }): number {
  let status = 0;
  for (const name of names) {
    try {
      compileFile(name, dialect);
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      console.error(error.message);
      status = 1;
    }
  }
  return status;
}

export function decompile(name: string): number {
  const path = extname(name) ? findFile(name) : findFile(`${name}.RBM`);
  if (!path) throw new Failure(`There is no compiled macro file called ${name}.`);
  process.stdout.write(loadProgram(path).text);
  return 0;
}
