// A plan is the untyped, immutable description behind a pipe. Each run opens it afresh.
import { describe } from "./describe.js";
import { NetworkError, StageError } from "./errors.js";
import type { Receiver } from "./flow.js";
import type { Scope } from "./scope.js";

export const MAIN = "main";

export interface Stage {
  readonly kind: string;
  readonly label?: string | undefined;
  readonly isAsync?: boolean;
  /** Whether a sync consumer pulls its items. */
  readonly pulls?: boolean;
  /** The names that it adds to the outputs. */
  readonly names?: readonly string[];
  /** Set when no items leave it. */
  readonly ends?: "with a value" | "with nothing" | undefined;
  readonly inner?: { readonly plan: Plan; readonly drawn: "beside" | "within" };
  open(next: Receiver, site: Site): Receiver;
  /** One stage that does the work of this one and the next, if there is such a stage. */
  fuse?(next: Stage): Stage | undefined;
}

/** Where a plan is opened. */
export interface Context {
  readonly scope: Scope;
  readonly outputs: Map<string, () => unknown>;
  readonly mainName: string;
  readonly graceMs: number;
  readonly parent?: Site;
  /** In a sub-pipe that is run for each item, the position of that item. */
  readonly index?: number | undefined;
}

/** One stage in one run: knows where its outputs go and how to name it in an error. */
export class Site {
  constructor(
    readonly context: Context,
    private readonly stage: Pick<Stage, "kind" | "label">,
    private readonly position?: number,
  ) {}

  inside(changes: Partial<Context> = {}): Context {
    return { ...this.context, parent: this, ...changes };
  }

  withoutOutputs(): Site {
    return new Site({ ...this.context, outputs: new Map() }, this.stage, this.position);
  }

  output(read: () => unknown, name = this.context.mainName): void {
    this.context.outputs.set(name, read);
  }

  blame(cause: unknown, index?: number): StageError {
    return this.error(cause, index, undefined);
  }

  blameItem(cause: unknown, index: number, item: unknown): StageError {
    return this.error(cause, index, describe(item));
  }

  private error(cause: unknown, index: number | undefined, item: string | undefined): StageError {
    const stage = this.stage.label ?? this.stage.kind;
    return new StageError({ stage, place: this.place(), index: this.context.index ?? index, item }, cause);
  }

  private place(): string {
    const { kind, label } = this.stage;
    const title = label === undefined ? kind : `${kind} ${JSON.stringify(label)}`;
    const own = this.position === undefined ? title : `${title} (stage ${this.position + 1})`;
    return this.context.parent ? `${own} in ${this.context.parent.place()}` : own;
  }
}

export class Plan {
  static readonly EMPTY = new Plan([]);

  readonly isAsync: boolean;
  readonly pulls: boolean;
  readonly ends: Stage["ends"];
  /** The names of its outputs, apart from an unnamed main one. */
  readonly names: readonly string[];

  constructor(
    readonly stages: readonly Stage[],
    readonly mainName = MAIN,
  ) {
    const pullers = stages.filter((stage) => stage.pulls || stage.inner?.plan.pulls).length;
    this.isAsync = stages.some((stage) => stage.isAsync || stage.inner?.plan.isAsync);
    this.pulls = pullers > 0;
    this.ends = stages.at(-1)?.ends;
    this.names = [...stages.flatMap((stage) => stage.names ?? []), ...(mainName === MAIN ? [] : [mainName])];

    const clash = this.names.find((name, index) => this.names.indexOf(name) !== index);
    if (clash !== undefined) {
      throw new NetworkError(`two outputs are named "${clash}": rename one, or put it in a named branch`);
    }
    if (pullers > 1) throw cannotPull("beside another into");
    if (this.pulls && this.isAsync) throw cannotPull("in an async pipe");
  }

  /** Whether running it gives a value that has no name. An open plan collects its items. */
  get hasUnnamedValue(): boolean {
    return this.ends !== "with nothing" && this.mainName === MAIN;
  }

  with(stage: Stage, mainName = MAIN): Plan {
    return new Plan([...this.stages, stage], mainName);
  }

  open(next: Receiver, context: Context): Receiver {
    let downstream = next;
    let held: Stage | undefined;
    for (let position = this.stages.length - 1; position >= 0; position--) {
      const stage = held ?? (this.stages[position] as Stage);
      held = this.stages[position - 1]?.fuse?.(stage);
      if (!held) downstream = stage.open(downstream, new Site(context, stage, position));
    }
    return downstream;
  }

  /** The value of a finished run: the main output alone, or one object of all the outputs. */
  result(outputs: Context["outputs"]): unknown {
    if (this.names.length === 0) return outputs.get(MAIN)?.();
    const names = outputs.has(MAIN) ? [...this.names, MAIN] : this.names;
    return Object.fromEntries(names.map((name) => [name, outputs.get(name)?.()]));
  }
}

/** The plan behind each network. */
export const plans = new WeakMap<object, Plan>();

export function cannotPull(where: string): NetworkError {
  return new NetworkError(
    `into cannot run in constant space ${where}, because a sync consumer cannot be paused: ` +
      "use intoAsync or fold, or collect(consumer), which holds every item",
  );
}
