import { createHash } from 'node:crypto';
import {
  DescribeExecutionCommand,
  SFNClient,
  StartExecutionCommand,
  StopExecutionCommand,
} from '@aws-sdk/client-sfn';
import { JOB_ID } from '../request.js';
import { clientSettings, isNamed } from './clients.js';

let sfn: SFNClient | undefined;

export function sfnClient(): SFNClient {
  return (sfn ??= new SFNClient(clientSettings()));
}

export function shortHash(...parts: unknown[]): string {
  return createHash('sha256').update(JSON.stringify(parts)).digest('hex').slice(0, 12);
}

/** The text itself where it can be a job id and an execution's name; else a likeness that can. */
export function safeName(text: string): string {
  return JOB_ID.test(text) ? text : `${text.replace(/[^\w-]/g, '-').slice(0, 60)}-${shortHash(text)}`;
}

export interface Execution {
  /** RUNNING, SUCCEEDED, FAILED, TIMED_OUT or ABORTED. */
  status: string;
  input?: string;
  output?: string;
  cause?: string;
  startedAt?: Date;
}

/** The executions of one state machine, by name. */
export class Executions {
  constructor(private readonly stateMachineArn: string) {}

  /** False where the name has been used before. */
  async start(name: string, input: unknown): Promise<boolean> {
    try {
      await sfnClient().send(
        new StartExecutionCommand({
          stateMachineArn: this.stateMachineArn,
          name,
          input: JSON.stringify(input),
        }),
      );
      return true;
    } catch (error) {
      if (isNamed(error, 'ExecutionAlreadyExists')) return false;
      throw error;
    }
  }

  async describe(name: string): Promise<Execution | undefined> {
    try {
      const found = await sfnClient().send(new DescribeExecutionCommand({ executionArn: this.arnOf(name) }));
      const { status = '', input, output, cause, error, startDate } = found;
      return { status, input, output, cause: cause || error, startedAt: startDate };
    } catch (error) {
      if (isNamed(error, 'ExecutionDoesNotExist')) return undefined;
      throw error;
    }
  }

  async stop(name: string): Promise<void> {
    await sfnClient()
      .send(new StopExecutionCommand({ executionArn: this.arnOf(name), cause: 'The job was cancelled.' }))
      .catch(
        (error: unknown) =>
          isNamed(error, 'ExecutionDoesNotExist', 'ValidationException') || Promise.reject(error),
      );
  }

  private arnOf(name: string): string {
    return `${this.stateMachineArn.replace(':stateMachine:', ':execution:')}:${name}`;
  }
}
