import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { connect } from 'node:net';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

const ROWS = 10_000_000;
/** Relative to the work folder, since a socket's path must be short. */
const SOCKET = 'spark.sock';

const FLOOR = 'mapInArrow, computing nothing';

const at = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

async function answer(lines) {
  const { value } = await lines.next();
  if (value === undefined) throw new Error('Spark failed.');
  return value;
}

const linesOf = (input) => createInterface({ input })[Symbol.asyncIterator]();

/** One Spark serves every contestant of both cases, and stops when the harness does. */
async function startSpark(dir) {
  rmSync(`${dir}/${SOCKET}`, { force: true });
  const script = 'source "$1" && PYTHONPATH=$2 exec python "${@:3}"';
  const words = [
    at('test/spark/environment.sh'),
    at('python'),
    at('bench/spark/server.py'),
    dir,
    SOCKET,
    ROWS,
  ];
  const server = spawn('bash', ['-ec', script, 'bash', ...words], {
    cwd: dir,
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  await answer(linesOf(server.stdout));
  for (const handle of [server, server.stdin, server.stdout]) handle.unref();
}

const contestant = (formula, who) => async () => {
  const socket = connect(SOCKET);
  await once(socket, 'connect');
  const lines = linesOf(socket);
  return {
    async run() {
      socket.write(`${JSON.stringify([formula, who])}\n`);
      return JSON.parse(await answer(lines));
    },
    digest: (result) => (who === FLOOR ? undefined : result),
    close: () => socket.end(),
  };
};

let spark;

const sparkCase = (name, title, formula, timesPandas) => ({
  name,
  title,
  optional: true,
  runs: 2,
  prepare: (dir) => (spark ??= startSpark(dir)),
  contestants: Object.fromEntries(
    ['autoudf', 'pandas_udf', 'Python UDF', 'Python UDF over Arrow', FLOOR].map((who) => [
      who,
      contestant(formula, who),
    ]),
  ),
  targets: [
    { of: 'autoudf', to: 'Python UDF', atMost: 1 / 3 },
    { of: 'autoudf', to: 'pandas_udf', atMost: timesPandas },
  ],
});

export default [
  sparkCase('spark-revenue', 'Revenue of 10M rows on Spark, from Parquet to a sum', 'revenue', 1.3),
  sparkCase('spark-title', 'Title from 10M names on Spark, from Parquet to a sum of lengths', 'title', 1),
];
