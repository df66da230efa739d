import { Inputs } from './inputs.js';
import { Screen } from './screen.js';
import { Configs, type readConfig } from './tsconfig.js';

export interface WorkspaceOptions {
  readonly inputs?: Inputs;
  readonly readConfig?: typeof readConfig;
  /** `autoudf` and `apache-arrow` mean the running copies, even where others are installed. */
  readonly runningCopy?: boolean;
  /**
   * Which imports are sure to run just as they are read now: all of them in one bundle, and under our loader
   * a file's direct ones. A test may mock an import of an import, and the runtime could not tell.
   */
  readonly links?: 'all' | 'direct';
}

/** What one build knows of the disk. Nothing in it is ever refreshed: after a change, make another. */
export class Workspace {
  readonly inputs: Inputs;
  readonly configs: Configs;
  readonly screen: Screen;
  readonly runningCopy: boolean;
  readonly links: WorkspaceOptions['links'];

  constructor(options: WorkspaceOptions = {}) {
    this.inputs = options.inputs ?? new Inputs();
    this.configs = new Configs(this.inputs, options.readConfig);
    this.screen = new Screen(this.inputs, this.configs);
    this.runningCopy = options.runningCopy ?? false;
    this.links = options.links;
  }
}
