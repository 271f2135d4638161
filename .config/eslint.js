import js from '@eslint/js';
import tseslint from 'typescript-eslint';

/** A folder may import the layers after its own, and no other folder of its own layer. */
const LAYERS = [['cli'], ['ui'], ['session'], ['link', 'terminal', 'transfer', 'script', 'dial'], ['base']];

const layering = LAYERS.flatMap((layer, depth) =>
  layer.map((folder) => {
    const barred = LAYERS.slice(0, depth + 1)
      .flat()
      .filter((other) => other !== folder);
    const patterns = [];
    if (barred.length > 0) {
      patterns.push({ regex: `^(\\.\\./)+(${barred.join('|')})/`, message: 'See docs/architecture.md.' });
    }
    if (folder !== 'ui') patterns.push({ regex: '^blessed', message: 'Only src/ui draws.' });
    if (folder === 'terminal') {
      patterns.push({ regex: '^node:(fs|net|child_process|tty)', message: 'The emulator does no I/O.' });
    }
    return { files: [`src/${folder}/**`], rules: { 'no-restricted-imports': ['error', { patterns }] } };
  }),
);

const nodeGlobals =
  'Buffer URL clearInterval console performance process setImmediate setInterval setTimeout'.split(' ');

export default tseslint.config(
  { ignores: ['dist'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    languageOptions: { globals: Object.fromEntries(nodeGlobals.map((name) => [name, 'readonly'])) },
    // Control characters are this program's subject.
    rules: { 'no-control-regex': 'off', eqeqeq: 'error' },
  },
  {
    files: ['src/**/*.ts'],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-floating-promises': 'error',
    },
  },
  {
    files: ['**/*.cjs'],
    languageOptions: { sourceType: 'commonjs', globals: { __dirname: 'readonly', __filename: 'readonly' } },
    rules: { '@typescript-eslint/no-require-imports': 'off' },
  },
  layering,
);
