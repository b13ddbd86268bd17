export { type RowRange, readHdf5 } from "../files/hdf5-table.js";
export { InputError, LimitError, OutputError } from "../libraries/errors.js";
export { fromArrow, toArrow } from "../libraries/frame/arrow.js";
export type { Column, ColumnOf, ElementType, ValueOf } from "../libraries/frame/column.js";
export { type ReadCsvOptions, readCsv } from "../libraries/frame/csv-read.js";
export { toCsv, writeCsv } from "../libraries/frame/csv-write.js";
export { defineFrame, type FrameDefinition, type FrameOf, frame } from "../libraries/frame/define.js";
export { max, mean, median, min, quantile, std, sum } from "../libraries/frame/statistics.js";
export type {
  AnyFrame,
  Columns,
  Computation,
  Frame,
  FrameMembers,
  Groups,
  Histogram,
  HistogramOptions,
  Row,
  Schema,
  SortKey,
} from "../libraries/frame/types.js";
