export const inferencePrograms = Object.freeze({
  infer: () => import('../infer/program.js'),
});
