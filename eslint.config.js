import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import typescript from 'typescript-eslint';

const outer = ['cli', 'functions', 'infra'];
const upper = [...outer, 'client', 'report', 'algorithms'];

const layers = (names) => ({
  regex: `^(\\.\\./)+(shared/)?(${names.join('|')})/`,
  message: 'Imports run one way: see docs/architecture.md.',
});
const engines = {
  regex: '/engine/(?!contract\\.js$)|^@aws-sdk/|^node:(worker_threads|child_process|fs)',
  message: 'Programs do not know their engine: use engine/contract.js.',
};
const restrict = (folder, ...patterns) => ({
  files: [`${folder}/**`],
  rules: { 'no-restricted-imports': ['error', { patterns }] },
});

export default defineConfig(
  { ignores: ['dist', 'cdk.out', 'out', 'shared/*/compiled'] },
  js.configs.recommended,
  typescript.configs.recommended,
  {
    files: ['**/*.{js,mjs}'],
    languageOptions: { globals: { process: 'readonly', console: 'readonly', URL: 'readonly' } },
  },
  {
    files: ['{shared,cli,functions,infra,scripts,bench,examples}/**/*.ts'],
    rules: { '@typescript-eslint/explicit-module-boundary-types': 'error' },
  },
  restrict('shared/kernels', layers([...upper, 'models', 'data', 'engine'])),
  restrict('shared/engine', layers([...upper, 'models', 'data'])),
  restrict('shared/data', layers(upper), engines),
  restrict('shared/models', layers(upper), engines),
  restrict('shared/algorithms', layers([...outer, 'client', 'report']), engines),
  restrict('shared/report', layers([...outer, 'client', 'algorithms']), engines),
  restrict('shared/client', layers(outer)),
);
