// Carries events through the cities, and through the stages that a user has put between their steps.
import { type Addon, native } from "../../addon/addon.js";
import { TICKET, type Travelling } from "../../data/flow-events.js";
import { hitsOfEvents } from "../../data/native-hits.js";
import { ConfigError } from "../../libraries/errors.js";
import { describe } from "../../libraries/pipeline/describe.js";
import { type NoOutputs, type Pipe, pipe } from "../../libraries/pipeline/index.js";
import { Network, planOf } from "../../libraries/pipeline/network.js";
import { wrap } from "../../libraries/pipeline/pipe.js";
import { Plan, type Stage } from "../../libraries/pipeline/plan.js";
import type { Open } from "../../libraries/pipeline/types.js";
import { type ConveyorOptions, convey, type Feeder } from "./conveyor.js";
import { type Step, stepsOf, type Ticket, ticketOf } from "./steps.js";
import type { Tally } from "./summary.js";

/**
 * A pipe of a city's steps, from its first, with your own stages between them. The steps that it leaves
 * out at its end are applied after it.
 */
export type Flow<First> = Open<First, Travelling, NoOutputs, boolean>;

/** A flow, taken apart: only `own` needs Node's thread. */
export class Itinerary {
  /** How many steps come before the user's first stage. */
  readonly leading: number;
  readonly own: readonly Stage[];
  readonly trailing: readonly Step[];
  /** For the record in a file. Nothing if the flow has only steps. */
  readonly description: string | undefined;

  /** `steps` are those of all the cities. */
  constructor(
    readonly steps: readonly Step[],
    flow: unknown = pipe(),
  ) {
    const plan = flow instanceof Network ? planOf(flow) : undefined;
    if (!plan)
      throw new ConfigError(
        `flow must be a pipe, such as pipe(${steps[0]?.name}, yours), not ${describe(flow)}`,
      );
    if (plan.ends || plan.names.length > 0)
      throw new ConfigError("flow must pass its events on and have no outputs; observe them with spy");
    const { stages } = plan;
    const isOwn = (stage: Stage) => stepsOf(stage).length === 0;
    const first = stages.some(isOwn) ? stages.findIndex(isOwn) : stages.length;
    const end = Math.max(first, stages.findLastIndex(isOwn) + 1);
    this.leading = this.after(0, stages.slice(0, first).flatMap(stepsOf));
    this.own = stages.slice(first, end);
    this.trailing = stages.slice(end).flatMap(stepsOf);
    const names = stages.map((stage) => stepsOf(stage)[0]?.name ?? `[${stage.label ?? stage.kind}]`);
    this.description = this.own.length > 0 ? names.join(", ") : undefined;
  }

  /** How many steps an event has behind it after these. No compiler has checked their order in JavaScript. */
  after(behind: number, steps: readonly Step[]): number {
    steps.forEach((step, index) => {
      const due = this.steps[behind + index];
      if (step === due) return;
      const order = this.steps.map(({ name }) => name).join(", ");
      throw new ConfigError(
        `flow: ${step.name} comes where ${due?.name ?? "no step"} is due; the steps of this run are ${order}`,
      );
    });
    return behind + steps.length;
  }
}

/** The tickets of one flow, and the counting of its events. */
class Journey {
  /** Events that entered the flow, and have neither left it nor failed a filter. */
  within = 0;

  constructor(
    private readonly itinerary: Itinerary,
    private readonly options: ConveyorOptions,
    private readonly note: (report: Addon.NativeReport) => void,
  ) {}

  /** The events of a report that no filter stopped, with `behind` steps behind them. */
  eventsOf(report: Addon.NativeReport, behind: number): Travelling[] {
    this.note(report);
    const codec = this.codecAfter(behind);
    const hits = hitsOfEvents(report);
    return report.events.flatMap(({ id, start, content, ticket }, place) => {
      if (!ticket) return [];
      this.within++;
      const given = { id, input: report.input, start, state: content.state };
      const shown = codec.show(content, () => hits(place));
      const own: JourneyTicket = {
        given,
        fields: Object.keys(shown),
        behind,
        native: ticket,
        advance: this.advance,
      };
      return { ...given, ...shown, [TICKET]: own };
    });
  }

  /** Adds an event to a run that applies `steps` first. */
  send(run: Addon.NativeRun, event: Travelling, steps: readonly Step[]): Promise<void> {
    const { given, fields, behind, native: ticket } = ticketOf(event) as JourneyTicket;
    this.itinerary.after(behind, steps);
    for (const key of ["id", "input", "start", "state"] as const) {
      if (event[key] !== given[key])
        throw new ConfigError(
          `flow: a stage changed ${key} from ${given[key]} to ${describe(event[key])}; keep it`,
        );
    }
    // A misspelt field would leave the event unchanged without a word.
    const stray = Object.keys(event).find((key) => !Object.hasOwn(given, key) && !fields.includes(key));
    if (stray !== undefined)
      throw new ConfigError(
        `flow: a stage added a field ${stray}, which no step reads; here an event has ${fields.join(" and ")}`,
      );
    const state = this.codecAfter(behind).takeBack(event);
    this.within--;
    return native(() => run.addEvent(ticket, state));
  }

  private codecAfter(behind: number) {
    const { steps } = this.itinerary;
    return behind > 0 ? (steps[behind - 1] as Step).to : (steps[0] as Step).from;
  }

  private readonly advance: Ticket["advance"] = async (event, steps) => {
    const behind = (ticketOf(event) as JourneyTicket).behind + steps.length;
    const reports: Addon.NativeReport[] = [];
    const feeder: Feeder = async (run) => this.send(run, event, steps);
    for await (const report of convey({ ...this.options, steps: steps.length }, feeder)) reports.push(report);
    return () => reports.flatMap((report) => this.eventsOf(report, behind));
  };
}

interface JourneyTicket extends Ticket {
  readonly given: Omit<Travelling, typeof TICKET>;
  readonly fields: readonly string[];
  /** The steps that the event has been through. */
  readonly behind: number;
  readonly native: object;
}

/** Takes what `reading` feeds through every step, counts it, and gives the reports of the last steps. */
export async function* carry(
  itinerary: Itinerary,
  options: ConveyorOptions,
  reading: Feeder,
  tally: Tally,
): AsyncGenerator<Addon.NativeReport> {
  const throughFlow: Feeder = async (last, signal) => {
    const between = { ...options, signal, writers: [] };
    const journey = new Journey(itinerary, between, (report) => {
      tally.add(report, "on the way");
      if (options.writers) void last.addVerdicts(report.verdicts);
    });
    const own: Pipe<Travelling> = wrap(new Plan(itinerary.own));
    await pipe<Addon.NativeReport>()
      .flatMap((report) => journey.eventsOf(report, itinerary.leading))
      .through(own)
      .sinkAsync((event) => journey.send(last, event, itinerary.trailing))(
      convey({ ...between, steps: itinerary.leading }, reading),
      { signal, graceMs: Number.POSITIVE_INFINITY },
    );
    tally.noteDropped(Math.max(0, journey.within));
  };
  for await (const report of convey(options, itinerary.own.length > 0 ? throughFlow : reading)) {
    tally.add(report, "at the end");
    yield report;
  }
}
