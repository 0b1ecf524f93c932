export const structurePrograms = Object.freeze({
  'parent-sets': () => import('../parent-sets/program.js'),
  'bayes-net': () => import('../bayes-net/program.js'),
});
