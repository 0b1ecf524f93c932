// with-emulator COMMAND...: runs a command against MiniStack, started for it on loopback and stopped after.
// Where BELFRY_TEST_ENDPOINT names an emulator that is already running, such as LocalStack, uses that.
import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, openSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { belfryHome } from '../shared/engine/local/job-folder.js';
import { pythonEnvironment } from './python.js';

const VERSION = process.env.BELFRY_MINISTACK_VERSION ?? '1.5.33';
const LOG = 'out/ministack.log';

/** With these, neither the SDK nor the CDK can find a real account. */
function environmentFor(endpoint: string): NodeJS.ProcessEnv {
  const others = Object.entries(process.env).filter(([name]) => !name.startsWith('AWS_'));
  return {
    ...Object.fromEntries(others),
    AWS_ENDPOINT_URL: endpoint,
    AWS_ENDPOINT_URL_S3: endpoint,
    AWS_ACCESS_KEY_ID: 'test',
    AWS_SECRET_ACCESS_KEY: 'test',
    AWS_REGION: 'us-east-1',
    AWS_DEFAULT_REGION: 'us-east-1',
    AWS_EC2_METADATA_DISABLED: 'true',
    CDK_DISABLE_CLI_TELEMETRY: 'true',
    CDK_DISABLE_VERSION_CHECK: 'true',
  };
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

function startMiniStack(port: number): ChildProcess {
  const bin = pythonEnvironment(join(belfryHome(), `ministack-${VERSION}`), [`ministack==${VERSION}`]);
  mkdirSync('out', { recursive: true });
  const log = openSync(LOG, 'w');
  return spawn(join(bin, 'ministack'), [], {
    // Its own process group, so that the function processes it starts can be stopped with it.
    detached: true,
    stdio: ['ignore', log, log],
    env: {
      ...environmentFor(`http://127.0.0.1:${port}`),
      GATEWAY_PORT: String(port),
      BIND_HOST: '127.0.0.1',
      MINISTACK_HOST: '127.0.0.1',
      IOT_MTLS_ENABLED: '0',
      SFTP_ENABLED: '0',
      LOG_LEVEL: 'WARNING',
    },
  });
}

async function awaitReady(endpoint: string, server: ChildProcess): Promise<void> {
  for (let tries = 0; tries < 1200 && server.exitCode === null; tries++) {
    const response = await fetch(`${endpoint}/_ministack/health`).catch(() => undefined);
    if (response?.ok) return;
    await setTimeout(100);
  }
  throw new Error(`MiniStack did not start. See ${LOG}.`);
}

let endpoint = process.env.BELFRY_TEST_ENDPOINT;
let emulatorPid: number | undefined;
if (!endpoint) {
  const port = await freePort();
  const server = startMiniStack(port);
  endpoint = `http://127.0.0.1:${port}`;
  emulatorPid = server.pid;
  server.unref();
  process.on('exit', () => server.pid && server.exitCode === null && process.kill(-server.pid, 'SIGKILL'));
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => process.exit(1));
  await awaitReady(endpoint, server);
}

const [command, ...args] = process.argv.slice(2);
const env = { ...environmentFor(endpoint), BELFRY_EMULATOR_PID: emulatorPid?.toString() };
const child = spawn(command, args, { stdio: 'inherit', env });
process.on('exit', () => child.kill());
const [code] = (await once(child, 'exit')) as [number | null];
process.exit(code ?? 1);
