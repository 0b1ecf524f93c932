export const streamsPrograms = { 'hoeffding-tree': () => import('../hoeffding-tree/program.js') };
