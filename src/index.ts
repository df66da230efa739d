export { col, cols, type ColumnReference } from './bind/col.js';
export { apply } from './frame/apply.js';
export { DataFrame } from './frame/dataframe.js';
export type { DeriveOptions } from './frame/derivation.js';
export { explain, type Explanation } from './frame/explain.js';
export { Series } from './frame/series.js';
export type { Args, UdfOptions } from './udf/definition.js';
export { AutoUdfError, BindError, DataError, UdfError, type Warning } from './udf/errors.js';
export { udf, type Udf } from './udf/udf.js';
