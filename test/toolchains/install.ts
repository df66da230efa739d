import { cpSync, existsSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import type { TestProject } from 'vitest/node';
import { Project, ROOT } from '../support/folder.js';

declare module 'vitest' {
  interface ProvidedContext {
    /** A folder with the build tools and the packed package installed. */
    tools: string;
    /** A git repository of the working tree, and what `npm pack` made of it. */
    repository: string;
    tarball: string;
  }
}

export default function setup({ provide }: TestProject) {
  const scratch = new Project({}, { bare: true });
  try {
    // Packing runs the build, so it is done on a copy: other suites may be using dist.
    const files = scratch.must('git', [
      '-C',
      ROOT,
      'ls-files',
      '-z',
      '--cached',
      '--others',
      '--exclude-standard',
    ]);
    for (const file of files.split('\0').filter((name) => name && existsSync(join(ROOT, name)))) {
      cpSync(join(ROOT, file), scratch.path(`repository/${file}`));
    }
    const inRepository = { cwd: 'repository' };
    scratch.must('git', ['init', '--quiet'], inRepository);
    scratch.must('git', ['add', '--all'], inRepository);
    const identity = [
      '-c',
      'user.name=test',
      '-c',
      'user.email=test@example.invalid',
      '-c',
      'commit.gpgsign=false',
    ];
    scratch.must('git', [...identity, 'commit', '--quiet', '--message', 'Test'], inRepository);
    symlinkSync(join(ROOT, 'node_modules'), scratch.path('repository/node_modules'), 'junction');
    scratch.write({ 'repository/dist/src/stale.js': '' });
    const name = scratch.must('npm', ['pack', '--silent'], inRepository).trim().split('\n').at(-1);
    const tarball = scratch.path(`repository/${name}`);

    cpSync(join(ROOT, 'test/toolchains/fixtures/tools'), scratch.path('tools'), { recursive: true });
    const quiet = ['--ignore-scripts', '--no-audit', '--no-fund'];
    scratch.must('npm', ['install', ...quiet, tarball], { cwd: 'tools' });
    provide('tools', scratch.path('tools'));
    provide('repository', scratch.path('repository'));
    provide('tarball', tarball);
  } catch (error) {
    scratch.remove();
    throw error;
  }
  return () => scratch.remove();
}
