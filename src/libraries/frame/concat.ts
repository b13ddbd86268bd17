import { InputError } from "../errors.js";
import { concatColumns } from "./column.js";
import { checkFrame, checkNames, columnsCalled, type Field, fieldOf, fieldsOf, UNNAMED } from "./storage.js";
import type { AnyFrame } from "./types.js";

/** The columns of `first`, with the rows of the others after its own. */
export function concatFields(first: AnyFrame, given: readonly unknown[]): Field[] {
  const { frameName, schema } = first;
  const others = given.map((other) => checkFrame("concat", other));
  for (const other of others) {
    const bothNamed = frameName !== UNNAMED && other.frameName !== UNNAMED;
    if (bothNamed && other.frameName !== frameName) {
      throw new InputError(`concat: cannot add ${other.frameName} to ${frameName}`);
    }
    // A frame of the same kind is accepted with its derived columns, as it is everywhere else.
    const names = Object.keys(other.schema).filter((name) => !bothNamed || Object.hasOwn(schema, name));
    checkNames("concat", Object.keys(schema), names);
    const unlike = names.find((name) => other.schema[name] !== schema[name]);
    if (unlike !== undefined) {
      const types = `${schema[unlike]} in one frame and ${other.schema[unlike]} in another`;
      throw new InputError(`concat: ${columnsCalled([unlike])} holds ${types}`);
    }
  }
  return fieldsOf(first).map(({ name, type, column }) => {
    const parts = [column, ...others.map((other) => fieldOf(other, name).column)];
    return { name, type, column: concatColumns(parts, type) };
  });
}
