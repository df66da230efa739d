import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import type TS from 'typescript';
import { emitJavaScript, hasDecorators, sitesOf } from '../compile.js';
import { isInstalled, isOwnCode } from '../project/own-package.js';
import { mayHaveDecorator } from '../project/screen.js';
import { NO_CONFIG } from '../project/tsconfig.js';
import type { Workspace } from '../project/workspace.js';
import { ts } from '../typescript.js';

const META = '__autoudf_meta';

const replaceImportMeta: TS.TransformerFactory<TS.SourceFile> = (context) => (source) => {
  const visit = (node: TS.Node): TS.Node =>
    ts.isMetaProperty(node) && node.keywordToken === ts.SyntaxKind.ImportKeyword
      ? context.factory.createIdentifier(META)
      : ts.visitEachChild(node, visit, context);
  return ts.visitEachChild(source, visit, context);
};

/** Declarations that keep a module believing that it is where its source is. */
function locationOf(file: string, text: string): string {
  const [url, filename, folder] = [pathToFileURL(file).href, file, dirname(file)].map((part) =>
    JSON.stringify(part),
  );
  const uses = (name: string) =>
    text.includes(name) && !new RegExp(`\\b(?:const|let|var)\\s+${name}\\b`).test(text);
  const resolve =
    `(to) => /^[./]|:/.test(to) ? new URL(to, ${url}).href : process.getBuiltinModule('url')` +
    `.pathToFileURL(process.getBuiltinModule('module').createRequire(${url}).resolve(to)).href`;
  return [
    text.includes('import.meta') &&
      `const ${META} = { url: ${url}, filename: ${filename}, dirname: ${folder}, resolve: ${resolve} };`,
    uses('__filename') && `const __filename = ${filename};`,
    uses('__dirname') && `const __dirname = ${folder};`,
  ]
    .filter(Boolean)
    .join('');
}

/** One source file as JavaScript that can be moved into a bundle. */
export function compileModule(
  workspace: Workspace,
  file: string,
  text: string,
): { code: string; map?: string } {
  const plain = /\.[cm]?js$/.test(file);
  const built = isOwnCode(file) || (plain && isInstalled(file));
  const sites = !built && workspace.screen.mayHoldUdf(file, text) ? sitesOf(workspace, file, text) : [];
  const location = locationOf(file, text);
  const decorated = !built && mayHaveDecorator(text) && hasDecorators(file, text);
  if (plain && sites.length === 0 && !location && !decorated) return { code: text };

  const output = emitJavaScript({
    file,
    text: text.replace(/^#!/, '//'),
    config: built || isInstalled(file) ? NO_CONFIG : workspace.configs.of(file),
    sites,
    format: 'preserve',
    transformers: [replaceImportMeta],
  });
  if (!location) return output;
  const map = JSON.parse(output.map) as { mappings: string };
  const strict = /^["']use strict/m.test(output.code) ? '"use strict";' : '';
  return {
    code: `${strict}${location}\n${output.code}`,
    map: JSON.stringify({ ...map, mappings: `;${map.mappings}` }),
  };
}
