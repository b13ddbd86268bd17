import { quote } from "../../../libraries/names.js";
import { ValueFault } from "./values.js";

/** `{source!conversion:spec}` */
export interface Field {
  readonly source: string;
  readonly conversion: string;
  readonly spec: string;
}

/** Splits an f-string, or the text of `str.format`, into its plain text and its fields. */
export function splitFields(template: string): (string | Field)[] {
  const parts: (string | Field)[] = [];
  const next = /[^{}]+|\{\{|\}\}|[{}]/y;
  for (let match = next.exec(template); match; match = next.exec(template)) {
    const [text] = match;
    if (text !== "{" && text !== "}") {
      parts.push(text === "{{" || text === "}}" ? text.slice(1) : text);
      continue;
    }
    const found = text === "{" && fieldEnd(template, next.lastIndex);
    if (!found)
      throw new ValueFault(`${quote(template)} has a ${text} without its partner. Write a plain one twice.`);
    const head = template.slice(next.lastIndex, found.colon);
    const conversion = /![rsa]$/.test(head) ? head.slice(-1) : "";
    const source = conversion ? head.slice(0, -2) : head;
    const spec = template.slice(found.colon + 1, found.end);
    // {run=} shows the name too.
    if (source.trimEnd().endsWith("="))
      parts.push(source, {
        source: source.trimEnd().slice(0, -1),
        conversion: conversion || (spec ? "" : "r"),
        spec,
      });
    else parts.push({ source, conversion, spec });
    next.lastIndex = found.end + 1;
  }
  return parts;
}

function fieldEnd(template: string, start: number): { colon: number; end: number } | undefined {
  let depth = 0;
  let colon: number | undefined;
  for (let at = start; at < template.length; at++) {
    const character = template.charAt(at);
    if (character === "}" && depth === 0) return { colon: colon ?? at, end: at };
    if (character === ":" && depth === 0) colon ??= at;
    else if ((colon === undefined ? "([{" : "{").includes(character)) depth += 1;
    else if ((colon === undefined ? ")]}" : "}").includes(character)) depth -= 1;
    else if (colon === undefined && "\"'".includes(character)) at = template.indexOf(character, at + 1);
    if (at < 0) break;
  }
  return undefined;
}
