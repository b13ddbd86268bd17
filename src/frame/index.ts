export { InputError, LimitError, OutputError } from "../errors.js";
export { fromArrow, toArrow } from "./arrow.js";
export type { Column, ColumnOf, ElementType, ValueOf } from "./column.js";
export { type ReadCsvOptions, readCsv } from "./csv-read.js";
export { toCsv, writeCsv } from "./csv-write.js";
export { defineFrame, type FrameDefinition, type FrameOf, frame } from "./define.js";
export { type RowRange, readHdf5 } from "./hdf5.js";
export { max, mean, median, min, quantile, std, sum } from "./statistics.js";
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
} from "./types.js";
