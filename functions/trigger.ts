import { Executions } from '../shared/engine/aws/executions.js';
import { startDropped } from '../shared/engine/aws/trigger.js';
import { objectCreatedEvent } from './support/events.js';
import { createHandler } from './support/handler.js';

export const handler = createHandler('trigger', objectCreatedEvent, async ({ detail }, { bucket }) => ({
  jobId: await startDropped(bucket, new Executions(process.env.STATE_MACHINE_ARN ?? ''), detail.object),
}));
