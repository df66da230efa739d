/** Changes the working folder while `work` runs. Nothing else may open a relative path meanwhile. */
export async function inFolder<T>(folder: string | undefined, work: () => T | Promise<T>): Promise<T> {
  if (folder === undefined) return work();
  const own = process.cwd();
  process.chdir(folder);
  try {
    return await work();
  } finally {
    process.chdir(own);
  }
}
