import js from '@eslint/js';
import { builtinModules } from 'node:module';
import { defineConfig } from 'eslint/config';
import typescript from 'typescript-eslint';
import { importDirection } from './scripts/eslint/import-direction.js';
import { noImportCycle } from './scripts/eslint/no-import-cycle.js';

const IMPURE = 'Pure code takes its time, randomness and I/O from its caller.';
const IMPURE_MODULES = ['node:*', ...builtinModules.map((name) => `/${name}`), 'nats', 'pino'];
const IMPURE_GLOBALS = [
  ...['Date', 'performance', 'process', 'crypto', 'fetch', 'console'],
  ...['setTimeout', 'setInterval', 'setImmediate', 'queueMicrotask'],
];

/** Lowest first. An entry imports only from the layers before its own. */
const LAYOUT = [
  {
    folder: '.',
    layers: [['model'], ['topology'], ['services'], ['testbed'], ['test'], ['scripts']],
  },
  {
    folder: 'testbed',
    layers: [
      ['system'],
      ['planners', 'results'],
      ['inputs', 'report'],
      ['engines'],
      ['studies', 'control'],
      ['cli', 'index'],
    ],
  },
  {
    folder: 'testbed/engines',
    layers: [
      [
        'fault-board',
        'breather',
        'node-log',
        'gateway-urls',
        'network-warnings',
        'viewer-warnings',
        'cache-checks',
        'nats',
      ],
      ['engine', 'processes', 'programs'],
      ['experiment', 'hosts'],
      ['replay', 'node'],
      ['sim', 'live'],
      ['docker'],
      ['index'],
      ['run'],
    ],
  },
];

export default defineConfig(
  { ignores: ['build', 'dist', 'runs'] },
  js.configs.recommended,
  typescript.configs.recommended,
  {
    files: ['**/*.js'],
    languageOptions: { globals: { process: 'readonly', console: 'readonly', URL: 'readonly' } },
  },
  {
    files: ['{model,services,topology,testbed,scripts}/**/*.ts'],
    extends: [typescript.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { layout: { rules: { direction: importDirection, 'no-cycle': noImportCycle } } },
    rules: {
      'layout/direction': ['error', ...LAYOUT],
      'layout/no-cycle': 'error',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/no-confusing-void-expression': ['error', { ignoreArrowShorthand: true }],
      // Indexing is checked, so `!` marks the reads whose bounds the code has already settled.
      '@typescript-eslint/no-non-null-assertion': 'off',
      // A role looks up its peers by name, and the scenario's checks have settled their class.
      '@typescript-eslint/no-unsafe-class-instance-assignment': 'off',
      eqeqeq: 'error',
    },
  },
  {
    files: ['{model,topology,services}/**/*.ts'],
    rules: {
      'no-restricted-imports': [
        'error',
        { patterns: [{ group: IMPURE_MODULES, message: IMPURE }] },
      ],
      'no-restricted-globals': [
        'error',
        ...IMPURE_GLOBALS.map((name) => ({ name, message: IMPURE })),
      ],
      'no-restricted-properties': [
        'error',
        { object: 'Math', property: 'random', message: IMPURE },
      ],
    },
  },
);
