import { col } from 'autoudf';
import { read } from 'autoudf/io';
import * as features from './formulas.js';

const passengers = await read(`${import.meta.dirname}/passengers.csv`);
passengers.derive(features, { gender: col('Sex'), value: -1 }).show();
