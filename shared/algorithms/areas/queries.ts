export const queriesPrograms = {
  score: () => import('../score/program.js'),
};
