export { type RowRange, readHdf5 } from "../files/hdf5-table.js";
export { ConfigError, DetsimError, InputError, LimitError, OutputError } from "../libraries/errors.js";
export type { Statistic } from "../libraries/frame/aggregate.js";
export { fromArrow, toArrow } from "../libraries/frame/arrow.js";
export type {
  Bins,
  Histogram,
  Histogram2d,
  Histogram2dOptions,
  HistogramOptions,
  Profile,
  Profile2d,
  Span,
  Summary,
} from "../libraries/frame/binned-types.js";
export type { Column, ColumnOf, ElementType, ValueOf } from "../libraries/frame/column.js";
export { type ReadCsvOptions, readCsv } from "../libraries/frame/csv-read.js";
export { toCsv, writeCsv } from "../libraries/frame/csv-write.js";
export { defineFrame, frame, fromRows } from "../libraries/frame/define.js";
export type { DefineOptions, FrameDefinition, FrameOf } from "../libraries/frame/definition-types.js";
export { lookup } from "../libraries/frame/histogram.js";
export type { FrameMembers, Groups, JoinOptions } from "../libraries/frame/members.js";
export { max, mean, median, min, type Numbers, quantile, std, sum } from "../libraries/frame/statistics.js";
export type {
  AnyFrame,
  Columns,
  Computation,
  Frame,
  Row,
  Schema,
  SortKey,
  Unnamed,
} from "../libraries/frame/types.js";
