import assert from "node:assert/strict";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import {
  type BufferParams,
  type BuiltInDetector,
  type CheckOptions,
  type CheckReport,
  type Compression,
  type Config,
  ConfigError,
  type ConfigInput,
  type ConfigOverrides,
  check,
  DetsimError,
  defineConfig,
  type EventRange,
  escapePath,
  type FilterName,
  formatConfig,
  type GenerateOptions,
  generateHits,
  Hits,
  type HitsSource,
  InputError,
  InvalidConfigError,
  LimitError,
  type LoadConfigOptions,
  loadConfig,
  modelConfig,
  OutputError,
  type PhysicsParams,
  type RunOptions,
  readWaveforms,
  restoreEvent,
  run,
  type SimulatedEvent,
  type SimulateOptions,
  type Summary,
  simulate,
  type TriggeredBuffer,
  type Truth,
  vectorLevels,
  version,
  type Warning,
  type WriteHitsOptions,
  writeHits,
} from "detsim";

const detector: BuiltInDetector = "new";
const signal = new AbortController().signal;
const generated: GenerateOptions = { detector, kind: "kr83m", events: 3, seed: 1, firstEvent: 10 };

async function configure(folder: string): Promise<Config> {
  const compression: Compression = "ZLIB1";
  const overrides: ConfigOverrides = {
    files_in: escapePath(join(folder, "hits.h5")),
    file_out: escapePath(join(folder, "waveforms.h5")),
    buffer_params: { length: 800_000 },
    compression,
  };
  const model = modelConfig(detector, overrides);
  const physics_params: PhysicsParams = model.physics_params;
  const buffer_params: BufferParams = model.buffer_params;
  const input: ConfigInput = { ...model, physics_params, buffer_params, event_range: [0, "last"] };
  await writeFile(join(folder, "run.conf"), formatConfig(defineConfig(input)));
  const options: LoadConfigOptions = {
    overrides: { seed: 5 },
    onWarning: ({ message }) => assert.fail(message),
  };
  const config = await loadConfig(join(folder, "run.conf"), options);
  const range: EventRange = config.event_range;
  assert.deepEqual([range.start, config.seed, config.physics_params.el_gain], [0, 5, 365]);
  return config;
}

async function runToFile(config: Config, folder: string): Promise<Summary> {
  const writing: WriteHitsOptions = { particleName: "e-", configuration: { source: "krypton" }, signal };
  await writeHits(join(folder, "hits.h5"), generateHits(generated), writing);
  const checking: CheckOptions = { output: false, signal };
  const report: CheckReport = await check(config, checking);
  assert.deepEqual([report.problems, report.apparatusFiles], [[], []]);
  assert.deepEqual(
    report.inputs.map(({ events, start, stop }) => [events, start, stop]),
    [[3, 0, 3]],
  );
  assert.equal(report.checksums["sha256.sipm_psf"], "model");

  const warnings: Warning[] = [];
  const progress: number[] = [];
  const options: RunOptions = {
    threads: 1,
    vectorLevel: vectorLevels()[0],
    signal,
    protect: [join(folder, "run.conf")],
    batchRows: { "batch.note": "mine" },
    onWarning: (warning) => warnings.push(warning),
    onProgress: ({ eventsIn }) => progress.push(eventsIn),
  };
  const summary = await run(config, options);
  const filters: FilterName[] = ["active_hits", "dark_events", "signal"];
  for (const filter of filters) {
    const { passed, failed } = summary.filters[filter];
    assert.deepEqual([passed + 0, failed + 0], [3, 0]);
  }
  const { seed, threads, eventsTotal, eventsIn, eventsOut, lightOutside, seconds, setupSeconds } = summary;
  assert.deepEqual([seed, threads, eventsTotal, eventsIn, eventsOut], [5, 1, 3, 3, 3]);
  assert.deepEqual([progress[0], progress.at(-1)], [0, 3]);
  assert.ok(lightOutside.pmt + lightOutside.sipm >= 0 && seconds >= setupSeconds);
  assert.deepEqual(new Set(Object.keys(summary.warnings)), new Set(warnings.map(({ code }) => code)));
  return summary;
}

async function simulateInMemory(config: Config, folder: string, { buffers }: Summary): Promise<void> {
  const hits: HitsSource = Hits.concat([...generateHits(generated)]);
  const options: SimulateOptions = { hits, seed: 5, includeFailed: true, electrons: true, signal };
  const events: AsyncGenerator<SimulatedEvent, Summary> = simulate(config, options);
  let position = 0;
  for await (const sent of events) {
    const event = restoreEvent(structuredClone(sent));
    const truth: Truth = event.truth;
    const failed: FilterName | undefined = event.failed;
    assert.deepEqual([failed, typeof event.input, typeof event.start], [undefined, "string", "number"]);
    assert.equal(truth.hits.event_id[0], event.id);
    assert.equal(truth.electrons?.numRows, truth.electronsSurviving);
    for (const buffer of event.buffers satisfies readonly TriggeredBuffer[]) {
      const { pmt, sipm } = await readWaveforms(join(folder, "waveforms.h5"), position++);
      assert.deepEqual([pmt.total(), sipm.total()], [buffer.pmt.total(), buffer.sipm.total()]);
    }
  }
  assert.equal(position, buffers);
}

async function fail(config: Config, folder: string): Promise<void> {
  assert.throws(
    () => defineConfig({ ...config, seed: -1 }),
    (error) =>
      error instanceof InvalidConfigError && error instanceof ConfigError && error.problems.length === 1,
  );
  await assert.rejects(readWaveforms(join(folder, "absent.h5"), 0), InputError);
  await assert.rejects(run({ ...config, file_out: escapePath(join(folder, "absent/out.h5")) }), OutputError);
  await assert.rejects(run(config, { signal: AbortSignal.abort(new RangeError("mine")) }), RangeError);
  for (const Kind of [ConfigError, InputError, LimitError, OutputError])
    assert.ok(new Kind("a message") instanceof DetsimError);
}

export async function main(folder: string): Promise<void> {
  assert.match(version, /^\d+\.\d+\.\d+/);
  const config = await configure(folder);
  await simulateInMemory(config, folder, await runToFile(config, folder));
  await fail(config, folder);
}
