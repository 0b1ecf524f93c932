export const streamsPrograms = Object.freeze({
  'hoeffding-tree': () => import('../hoeffding-tree/program.js'),
});
