// What `groupBy` gives at run time. It is documented, and typed, by the interface `Groups`.
import { refuseExtra } from "../calls.js";
import { InputError } from "../errors.js";
import { requested } from "./aggregate.js";
import { takeColumn } from "./column.js";
import { type Codes, encodeKeys, firstRows, orderByKey } from "./keys.js";
import { entriesOf, newField } from "./new-columns.js";
import { type Field, rowReader } from "./storage.js";
import type { Table } from "./table.js";

export class Groups {
  readonly size: number;
  readonly #frame: Table;
  readonly #codes: Codes;
  readonly #keys: Field[];
  readonly #toFrame: (fields: Field[]) => Table;
  #sorted: { readonly frame: Table; readonly bounds: Int32Array } | undefined;

  constructor(frame: Table, keys: readonly Field[], toFrame: (fields: Field[]) => Table) {
    this.#frame = frame;
    this.#codes = encodeKeys(keys);
    this.#toFrame = toFrame;
    this.size = this.#codes.size;
    const rows = firstRows(this.#codes);
    this.#keys = keys.map((key) => ({ ...key, column: takeColumn(key.column, key.type, rows) }));
  }

  *[Symbol.iterator]() {
    const keyAt = rowReader(this.#keys);
    for (let group = 0; group < this.size; group++) yield { key: keyAt(group), frame: this.#frameAt(group) };
  }

  readonly aggregate = (computations: unknown, ...extra: unknown[]): Table => {
    const entries = entriesOf("aggregate", computations, '{ energy: "sum" }');
    refuseExtra(InputError, "aggregate", [computations, ...extra], 1);
    const computed = entries.map(
      (entry) =>
        requested(this.#frame, this.#codes, ...entry) ??
        newField("aggregate", entry, this.size, this.#frameAt),
    );
    return this.#toFrame([...this.#keys, ...computed]);
  };

  /** The rows are put in order only when a group's frame is first wanted. */
  readonly #frameAt = (group: number): Table => {
    if (!this.#sorted) {
      const { order, bounds } = orderByKey(this.#codes);
      const inOrder = order.every((row, place) => row === place);
      this.#sorted = { frame: inOrder ? this.#frame : this.#frame.take(order), bounds };
    }
    const { frame, bounds } = this.#sorted;
    return frame.slice(bounds[group], bounds[group + 1]);
  };
}
