import { join } from 'node:path';
import type { Linking } from '../analysis/outside.js';
import { diagnosticAt } from '../diagnostic.js';
import { createProgram, type Depth, type Subject } from '../project/create-program.js';
import { isInstalled, isOwnCode } from '../project/own-package.js';
import { resolveLocal } from '../project/resolve-local.js';
import type { Workspace } from '../project/workspace.js';
import { ts } from '../typescript.js';
import { findSites, type Findings } from './sites.js';

export interface Inspection extends Findings {
  /** The project's other files that the records may depend on, for watch modes. */
  readonly dependencies: string[];
}

/** The records of a file's UDFs. Every route comes through here, so every route gets the same ones. */
export function inspect(workspace: Workspace, subject: Subject): Inspection {
  const { inputs } = workspace;
  const linking: Linking = {
    allowsMocks: workspace.links !== 'all',
    fileOf(specifier, importer) {
      const isLinked =
        workspace.links === 'all' || (workspace.links === 'direct' && join(importer) === join(subject.file));
      return isLinked && !isInstalled(importer)
        ? resolveLocal(specifier, importer, () => workspace.configs.of(importer), inputs)
        : undefined;
    },
  };

  function attempt(depth: Depth): Inspection {
    const program = createProgram(workspace, subject, depth);
    const source = program.getSourceFile(subject.file);
    const nothing = { sites: [], diagnostics: [], incomplete: false, dependencies: [] };
    if (!source) return nothing;
    // In JavaScript, syntax that this compiler lacks may be another tool's to handle.
    const [syntax] =
      source.flags & ts.NodeFlags.JavaScriptFile ? [] : program.getSyntacticDiagnostics(source);
    if (syntax) {
      const message = ts.flattenDiagnosticMessageText(syntax.messageText, ' ');
      return { ...nothing, diagnostics: [diagnosticAt(source, syntax.start, message)] };
    }
    const dependencies = program
      .getSourceFiles()
      .filter((other) => other !== source && !program.isSourceFileDefaultLibrary(other))
      .map((other) => other.fileName)
      .concat(subject.config.sources)
      .filter((file) => !isInstalled(file) && !isOwnCode(file));
    return { ...findSites(program, source, inputs, linking), dependencies };
  }

  const light = attempt('light');
  return light.incomplete ? attempt('full') : light;
}
