import { Clouds, modelConfig, run, simulate } from "detsim";
import { type DriftedEvent, detect, drift, ionize, pipe, select, trigger } from "detsim/pipeline";

const config = modelConfig("new");

// Each stage knows the frames of the step before it.
void run(config, {
  flow: pipe(
    select,
    (event) => ({ ...event, hits: event.hits.filter(({ z }) => z < 400) }),
    ionize,
    (event) => ({
      ...event,
      clouds: Clouds.from({ ...event.clouds.columns, z: event.clouds.z.map(Math.abs) }),
    }),
    drift,
    pipe<DriftedEvent>().filter(({ electrons }) => electrons.numRows > 10),
    detect,
    trigger,
  ),
});
simulate(config, {
  flow: select.through(ionize).spy(({ clouds }) => clouds.electrons satisfies Uint32Array),
});

// @ts-expect-error a step is left out
pipe(select, drift);
// @ts-expect-error two steps are swapped
pipe(select, ionize, detect, drift, trigger);
// @ts-expect-error a step comes twice
select.through(select);
// @ts-expect-error a flow begins with the first step
void run(config, { flow: pipe(ionize, drift) });
// @ts-expect-error there are no electrons yet
select.spy(({ electrons }) => electrons);
// @ts-expect-error the event must be passed on whole
void run(config, { flow: select.map(({ hits }) => ({ hits })) });
// @ts-expect-error a flow has no outputs of its own
void run(config, { flow: select.count() });
