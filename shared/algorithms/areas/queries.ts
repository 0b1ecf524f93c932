export const queriesPrograms = Object.freeze({
  score: () => import('../score/program.js'),
});
