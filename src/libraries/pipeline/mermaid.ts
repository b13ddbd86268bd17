import { warnOfUnknownOptions } from "../options.js";
import { describe } from "./describe.js";
import { NetworkError } from "./errors.js";
import { capped } from "./outputs.js";
import { MAIN, type Plan, type Stage } from "./plan.js";

/** The options of `toMermaid`. */
export interface DrawOptions {
  /** What to call the source, or each of several. */
  readonly source?: string | readonly string[];
  /** Top down, the default, or left to right. */
  readonly direction?: "TD" | "LR";
}

/** A loose end that the next node is joined to. */
interface Tail {
  readonly from: string;
  readonly text?: string | undefined;
}

/** Labels stay text: anything that Mermaid or HTML might read as markup becomes an entity. */
function quoted(text: string): string {
  const escaped = text.replace(/[^\p{L}\p{N} ,.+=/≤≥≠'-]/gu, (mark) => `#${mark.codePointAt(0)};`);
  return `"${escaped || " "}"`;
}

function title({ kind, label }: Stage): string {
  if (label === undefined) return kind;
  return ["filter", "until", "while", "using"].includes(kind) ? `${kind} ${label}` : label;
}

class Drawing {
  readonly nodes: string[] = [];
  // Edges go last, because Mermaid puts a node in any subgraph that mentions it.
  readonly edges: string[] = [];
  private count = 0;

  node(shape: string, tails: readonly Tail[], indent: string): string {
    const id = `n${this.count++}`;
    this.nodes.push(`${indent}${id}${shape}`);
    for (const { from, text } of tails) {
      this.edges.push(`  ${from} -->${text === undefined ? "" : `|${quoted(text)}|`} ${id}`);
    }
    return id;
  }

  plan(plan: Plan, tails: readonly Tail[], indent: string, mainName = plan.mainName): readonly Tail[] {
    return plan.stages.reduce((loose, stage) => this.stage(stage, loose, indent, mainName), tails);
  }

  private stage(stage: Stage, tails: readonly Tail[], indent: string, mainName: string): readonly Tail[] {
    const { inner, kind, label } = stage;
    if (!inner) {
      const text = stage.ends && mainName !== MAIN ? `${title(stage)} as ${mainName}` : title(stage);
      return [{ from: this.node(stage.ends ? `([${quoted(text)}])` : `[${quoted(text)}]`, tails, indent) }];
    }
    if (inner.drawn === "within") {
      this.nodes.push(`${indent}subgraph g${this.count++} [${quoted(title(stage))}]`);
      const loose = this.plan(inner.plan, tails, `${indent}  `, mainName);
      this.nodes.push(`${indent}end`);
      return loose;
    }
    const forks = kind === "dispatch" ? [{ from: this.node(`{${quoted(kind)}}`, tails, indent) }] : tails;
    const sideways = forks.map(({ from }) => ({ from, text: label }));
    this.plan(inner.plan, sideways, indent);
    return kind === "dispatch" ? forks.map(({ from }) => ({ from, text: "otherwise" })) : tails;
  }
}

export function toMermaid(plan: Plan, options: DrawOptions = {}): string {
  warnOfUnknownOptions("toMermaid", options, ["source", "direction"]);
  const { source = "source", direction = "TD" } = options;
  if (direction !== "TD" && direction !== "LR") {
    throw new NetworkError(`toMermaid: direction must be "TD" or "LR", not ${describe(direction)}`);
  }
  if ([source].flat().some((name) => typeof name !== "string")) {
    throw new NetworkError(`toMermaid: source must be a name or a list of names, not ${describe(source)}`);
  }
  const drawing = new Drawing();
  const sources = [source].flat().map((name) => ({ from: drawing.node(`[(${quoted(name)})]`, [], "  ") }));
  drawing.plan(capped(plan), sources, "  ");
  return `${[`flowchart ${direction}`, ...drawing.nodes, ...drawing.edges].join("\n")}\n`;
}
