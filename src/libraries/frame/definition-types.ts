import type { ColumnOf, ValueOf } from "./column.js";
import type { Checked, ColumnsProblem, Explained, RowProblem, SchemaProblem } from "./problems.js";
import type { AnyFrame, Columns, Frame, Row, Schema } from "./types.js";

type ColumnInput<S extends Schema, K extends keyof S> = ColumnOf[S[K]] | readonly ValueOf<S[K]>[];
type RowInput<S extends Schema, Optional extends keyof S> = [Optional] extends [never]
  ? Readonly<Row<S>>
  : Readonly<Omit<Row<S>, Optional> & Partial<Pick<Row<S>, Optional>>>;

/** The options of `defineFrame`. */
export interface DefineOptions<S extends Schema, Optional extends keyof S> {
  /**
   * The columns that `from` and `fromRows` may leave out. Each has one value for every row, or a function
   * that makes the whole column from those that cannot be left out.
   */
  readonly defaults?: {
    readonly [K in Optional]: ValueOf<S[K]> | ((columns: Columns<S>) => ColumnInput<S, K>);
  };
}

/** A declared kind of frame: its name, its columns, and the ways to make one. `defineFrame` gives it. */
export interface FrameDefinition<
  S extends Schema = Schema,
  Name extends string = string,
  Optional extends keyof S = never,
> {
  /** The `frameName` of its frames. */
  readonly name: Name;
  /** The element type of each column. */
  readonly schema: S;
  /**
   * A frame of these columns. Typed arrays are wrapped without copying. Plain arrays are checked and copied.
   *
   * @example
   * ```ts
   * defineFrame("Position", { x: "f64", y: "f64" }).from({ x: Float64Array.of(1, 2), y: [3, 4] });
   * ```
   */
  from<Given extends object>(columns: Checked<Given, ColumnsProblem<Given, S, Optional>>): Frame<S, Name>;
  /**
   * A frame of these rows.
   *
   * @example
   * ```ts
   * defineFrame("Position", { x: "f64", y: "f64" }).fromRows([{ x: 1, y: 3 }]);
   * ```
   */
  fromRows<Given extends Iterable<object>>(
    rows:
      | Iterable<RowInput<S, Optional>>
      | Explained<Given, Given extends Iterable<infer One> ? RowProblem<One, S, Optional> : never>,
  ): Frame<S, Name>;
  /** A frame with no rows. */
  empty(): Frame<S, Name>;
  /**
   * The declared columns of a wider frame, without copying. This gives an unnamed frame its name.
   *
   * @example
   * ```ts
   * defineFrame("Depth", { z: "f64" }).select(frame({ x: [1], z: [250] }));
   * ```
   */
  select<Given extends AnyFrame>(
    wider: (AnyFrame & { readonly schema: S }) | Explained<Given, SchemaProblem<Given["schema"], S>>,
  ): Frame<S, Name>;
  /**
   * The declared columns of any frame, converted where their types differ. No value may change.
   *
   * @example
   * ```ts
   * defineFrame("Ids", { id: "i32" }).convert(frame({ id: [7n, 8n] })).id; // an Int32Array
   * ```
   */
  convert(other: AnyFrame): Frame<S, Name>;
  /**
   * The declared columns of these frames, end to end. An empty list gives an empty frame.
   *
   * @example
   * ```ts
   * const Depth = defineFrame("Depth", { z: "f64" });
   * Depth.concat([Depth.from({ z: [1] }), Depth.from({ z: [2, 3] })]).numRows; // 3
   * ```
   */
  concat(frames: Iterable<Frame<S, Name>>): Frame<S, Name>;
  /** Whether the value is a frame of this name with these columns. It may have derived ones too. */
  is(value: unknown): value is Frame<S, Name>;
}

/** The type of the frames that a definition makes: `type Hits = FrameOf<typeof Hits>`. */
export type FrameOf<D extends { readonly name: string; readonly schema: Schema }> = Frame<
  D["schema"],
  D["name"]
>;
