// Columns made from what a caller gives: an array, or a function of each row or group.
import { inspect } from "node:util";
import { isRecord } from "../calls.js";
import { InputError } from "../errors.js";
import { describe } from "../pipeline/describe.js";
import {
  buildColumn,
  type Column,
  ELEMENT_TYPES,
  type ElementType,
  storageName,
  typedArrayName,
} from "./column.js";
import { columnsCalled, type Field } from "./storage.js";

export function checkElementType(subject: string, name: string, type: unknown): asserts type is ElementType {
  if (ELEMENT_TYPES.includes(type as ElementType)) return;
  const problem = `${inspect(type)} is not an element type; use one of ${ELEMENT_TYPES.join(", ")}`;
  throw new InputError(`${subject}, ${columnsCalled([name])}: ${problem}`);
}

const TYPE_OF_VALUE: Readonly<Record<string, ElementType>> = {
  number: "f64",
  bigint: "i64",
  boolean: "bool",
  string: "text",
};

/** A column whose element type follows from its array. */
export function inferredField(name: string, given: unknown, subject: string): Field {
  const type = Array.isArray(given)
    ? TYPE_OF_VALUE[typeof given[0]]
    : ELEMENT_TYPES.find((candidate) => storageName(candidate) === typedArrayName(given));
  if (type) return { name, type, column: wrapColumn(given, type, subject) };
  if (!Array.isArray(given)) throw new InputError(`${subject} must be an array, not ${describe(given)}`);
  const problem = given.length === 0 ? "is empty" : `starts with ${describe(given[0])}`;
  throw new InputError(
    `${subject} ${problem}, and so does not show its element type; give a typed array, or use defineFrame`,
  );
}

export function wrapColumn(given: unknown, type: ElementType, subject: string): Column {
  if (Array.isArray(given)) return buildColumn(type, given.length, (row) => given[row], subject);
  if (typedArrayName(given) === storageName(type)) return given as Column;
  const found = typedArrayName(given) ?? (given === null ? "null" : typeof given);
  throw new InputError(`${subject} is declared as ${type} (${storageName(type)}), but was given ${found}`);
}

export function entriesOf(operation: string, given: unknown, example: string): [string, unknown][] {
  if (isRecord(given)) return Object.entries(given);
  throw new InputError(`${operation} needs an object such as ${example}, not ${describe(given)}`);
}

/** One column of `derive` or `aggregate`: a function or an array, bare or after an element type. */
export function newField(
  operation: string,
  [name, given]: [string, unknown],
  length: number,
  inputAt: (index: number) => unknown,
): Field {
  const subject = `${operation}, ${columnsCalled([name])}`;
  const isPair =
    Array.isArray(given) &&
    given.length === 2 &&
    typeof given[0] === "string" &&
    Object(given[1]) === given[1];
  const [type, source]: unknown[] = isPair ? given : ["f64", given];
  checkElementType(operation, name, type);
  if (typeof source === "function") {
    const hint = isPair ? "" : '; for another element type, write as in ["text", (row) => …]';
    const column = buildColumn(type, length, (index) => source(inputAt(index), index), subject, hint);
    return { name, type, column };
  }
  if (!Array.isArray(source) && !typedArrayName(source)) {
    throw new InputError(`${subject} needs a function or an array, not ${describe(source)}`);
  }
  const found = (source as Column).length;
  if (found !== length) throw new InputError(`${subject} has ${found} values for ${length} rows`);
  return isPair || (found === 0 && Array.isArray(source))
    ? { name, type, column: wrapColumn(source, type, subject) }
    : inferredField(name, source, subject);
}
