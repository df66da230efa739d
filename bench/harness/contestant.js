// One contestant of one case, alone in its process. Arguments: case file, case name, contestant, work folder.
const [file, name, who, dir] = process.argv.slice(2);
const benchCase = (await import(file)).default.find((each) => each.name === name);
const { run, digest, figures, close, timed } = await benchCase.contestants[who](dir);

// Making the data leaves garbage, which the first calls should not have to collect.
globalThis.gc();

const times = [];
let result;
for (let call = 0; call <= (benchCase.runs ?? 5); call++) {
  // eslint-disable-next-line no-useless-assignment -- the last result must be free to collect
  result = undefined;
  const start = performance.now();
  result = await run();
  // A contestant in another language reports its own time, so that starting it does not count.
  times.push(timed ? timed(result) : performance.now() - start);
}
const report = {
  first: times[0],
  times: times.length > 1 ? times.slice(1) : times,
  digest: await digest?.(result),
  figures: await figures?.(),
};
await close?.();
process.send(report, () => process.exit(0));
