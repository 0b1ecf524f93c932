/** Small models with known answers, and large ones of awkward shapes, for the tests of `show`. */
const binary = (name) => ({ name, states: ['no', 'yes'] });
const rows = (...chances) => chances.flatMap((chance) => [1 - chance, chance]);

/** season → rain → wet ← sprinkler, and wet → slippery. Only the first edge could be turned round. */
export const lawn = {
  formatVersion: 1,
  kind: 'bayes-net',
  variables: ['season', 'rain', 'sprinkler', 'wet', 'slippery'].map(binary),
  nodes: [
    { parents: [], table: rows(0.5) },
    { parents: [0], table: rows(0.1, 0.6) },
    { parents: [], table: rows(0.3) },
    { parents: [1, 2], table: rows(0, 0.8, 0.9, 0.99) },
    { parents: [3], table: rows(0.02, 0.7) },
  ],
};

export function treeOf(size, parentOf) {
  return {
    formatVersion: 1,
    kind: 'bayes-net',
    variables: Array.from({ length: size }, (_, at) => binary(`v${at}`)),
    nodes: Array.from({ length: size }, (_, at) =>
      at === 0
        ? { parents: [], table: rows(0.5) }
        : { parents: [parentOf(at)], table: rows(0.1, 0.6 + (at % 7) / 20) },
    ),
  };
}

/** In the first tree all three are mostly "no" and b follows a; in the second mostly "yes", and c follows a. */
export const mixture = {
  formatVersion: 1,
  kind: 'tree-mixture',
  variables: ['a', 'b', 'c'].map(binary),
  training: {
    algorithm: 'tree-mixture',
    options: { maxIterations: 50 },
    seed: 0,
    rows: 1200,
    warnings: ['Column "id" is left out.'],
    curve: {
      x: 'iteration',
      y: 'log-likelihood',
      series: [
        {
          name: 'training',
          points: [
            [1, -2.1],
            [2, -1.8],
            [3, -1.75],
          ],
        },
      ],
    },
  },
  components: [
    {
      weight: 0.25,
      nodes: [
        { parents: [], table: rows(0.2) },
        { parents: [0], table: rows(0.1, 0.7) },
        { parents: [], table: rows(0.1) },
      ],
    },
    {
      weight: 0.75,
      nodes: [
        { parents: [], table: rows(0.8) },
        { parents: [], table: rows(0.9) },
        { parents: [0], table: rows(0.3, 0.9) },
      ],
    },
  ],
};

const leaf = (no, yes) => ({
  classes: [0, 1].filter((state) => [no, yes][state] > 0),
  counts: [no, yes].filter((count) => count > 0),
  lead: 0,
  promise: 0,
  bytes: 0,
});

function decisionTree(nodes) {
  const score = { rows: 0, tree: 0, majority: 0, lastLabel: 0 };
  return {
    formatVersion: 1,
    kind: 'hoeffding-tree',
    variables: [
      { name: 'minutes', states: [] },
      { name: 'transport', states: ['bike', 'bus', 'car'] },
      binary('late'),
    ],
    target: 2,
    categorical: [],
    leafPrediction: 'adaptive',
    progress: { rows: 0, classCounts: [0, 0], score, history: [], replacements: 0 },
    nodes,
  };
}

export const lateness = decisionTree([
  { variable: 0, threshold: 35, missing: 'left', left: 1, right: 2 },
  leaf(600, 0),
  { variable: 1, states: [0, 2], left: 3, right: 4 },
  leaf(75, 25),
  { ...leaf(30, 270), lead: 1, statistics: 'U1RBVElTVElDUyBPRiBBIExFQUYh' },
]);

/** Every right child splits again. */
export function deepDecisionTree(depth) {
  const steps = Array.from({ length: depth }, (_, at) => [
    { variable: 0, threshold: at, missing: 'left', left: 2 * at + 1, right: 2 * at + 2 },
    leaf(1 + (at % 2), 1),
  ]);
  return decisionTree([...steps.flat(), leaf(0, 1)]);
}

export const AWKWARD_TEXTS = [
  '</script><script>window.injected = 1</script>',
  '<img src=x onerror="window.injected = 1">',
  '<!--',
  '__proto__',
  'a "quoted" \\N\\',
  "&amp; it's ]]> $& ${x}",
  '"]; 0 -> 0 [label="',
  '身長 😀',
];
export const UNPRINTABLE_TEXTS = ['two\nlines', '\x1b[2Jcleared', '\u202egnp.exe', '\0\uffff\ud800'];

/** A chain in which each text is a variable's name, a state of it, a warning, an option and a curve's name. */
export function modelNamed(texts) {
  const series = texts.map((name) => ({ name, points: [[0, 0]] }));
  return {
    ...treeOf(texts.length, (at) => at - 1),
    variables: texts.map((name) => ({ name, states: [name, 'other'] })),
    training: {
      algorithm: texts[0],
      options: Object.fromEntries(texts.map((text) => [text, text])),
      seed: 0,
      rows: 1,
      warnings: texts,
      curve: { x: texts[0], y: texts[1], series },
    },
  };
}
