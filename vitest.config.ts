import { defineConfig } from 'vitest/config';

const suite = (name: string, include: string[], exclude: string[] = []) => ({
  extends: true as const,
  test: { name, include, exclude: ['**/node_modules/**', '**/fixtures/**', ...exclude] },
});

export default defineConfig({
  test: {
    testTimeout: 120_000,
    hookTimeout: 600_000,
    projects: [
      suite('unit', ['test/**/*.test.ts'], ['test/{data,toolchains,spark}/**']),
      suite('data', ['test/data/**/*.test.ts']),
      suite('toolchains', ['test/toolchains/**/*.test.ts']),
    ],
  },
});
