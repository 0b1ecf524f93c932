export const mixturesPrograms = Object.freeze({
  'bagged-trees': () => import('../bagged-trees/program.js'),
  'tree-mixture': () => import('../tree-mixture/program.js'),
});
