import { udf, whatIf } from 'autoudf';
import { Deductions } from './deductions.js';
import * as liability from './liability.js';

const taxIfItemized = whatIf('tax', { itemizes: true });
const taxIfStandard = whatIf('tax', { itemizes: false });
const itemizes = udf((taxIfItemized: number, taxIfStandard: number) => taxIfItemized < taxIfStandard);

export default [new Deductions(), liability, { taxIfItemized, taxIfStandard, itemizes }];
