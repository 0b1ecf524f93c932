import { readdirSync, readFileSync } from 'node:fs';

/** The jobs in events/jobs. Their `s3://BUCKET/data/` stands for examples/, and becomes `dataPrefix`. */
export function sampleJobs(dataPrefix = 'examples/') {
  return readdirSync('events/jobs').map((file) => {
    const text = readFileSync(`events/jobs/${file}`, 'utf8').replaceAll('s3://BUCKET/data/', dataPrefix);
    return { name: file.replace('.json', ''), request: { input: [], options: {}, ...JSON.parse(text) } };
  });
}
