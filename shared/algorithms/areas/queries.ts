export const queriesPrograms = Object.freeze({
  score: () => import('../score/program.js'),
  predict: () => import('../predict/program.js'),
  impute: () => import('../impute/program.js'),
  sample: () => import('../sample/program.js'),
});
