/** The chest clinic of Lauritzen and Spiegelhalter (1988), with their probabilities. */
export function asia() {
  const names = ['asia', 'tub', 'smoke', 'lung', 'bronc', 'either', 'xray', 'dysp'];
  const node = (parents, ...yes) => ({
    parents,
    table: yes.flatMap((percent) => [percent / 100, (100 - percent) / 100]),
  });
  return {
    formatVersion: 1,
    kind: 'bayes-net',
    variables: names.map((name) => ({ name, states: ['yes', 'no'] })),
    nodes: [
      node([], 1),
      node([0], 5, 1),
      node([], 50),
      node([2], 10, 1),
      node([2], 60, 30),
      node([3, 1], 100, 100, 100, 0),
      node([5], 98, 5),
      node([4, 5], 90, 80, 70, 10),
    ],
  };
}

/** Binary variables named by their numbers. */
export function markovNet(count, factors) {
  const states = ['0', '1'];
  const variables = Array.from({ length: count }, (_, variable) => ({ name: String(variable), states }));
  return { formatVersion: 1, kind: 'markov-net', variables, factors };
}
