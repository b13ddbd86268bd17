// buffy against IC's, count for count.
import { join } from "node:path";
import {
  loadBuffyConfig,
  loadDiomiraConfig,
  loadHypathiaConfig,
  runBuffy,
  runDiomira,
  runHypathia,
} from "detsim";
import { expect, test } from "vitest";
import { data, describeWithData, scratchFolder } from "../../support/data.js";
import { columnOf, rowsOf } from "../../support/h5.js";
import { tableDigests } from "../../support/pmaps.js";
import { rawDigests } from "../../support/raw.js";
import { storedBuffers } from "../../support/runs.js";

const scratch = scratchFolder();
const at = (name: string) => join(scratch, name);
const detector_db = data("new/localdb.sqlite3");
const configOf = (conf: string, more = {}) =>
  loadBuffyConfig(data(`new/${conf}.conf`), {
    overrides: { detector_db, file_out: at("out.h5"), seed: 2, ...more },
  });

const SAME_TABLES = [
  ...["Run/eventMap", "Run/runInfo", "Filters/detected_events", "Filters/signal"],
  ...["MC/hits", "MC/sns_response", "MC/sns_positions", "MC/event_mapping"],
];

describeWithData("buffy", () => {
  test.each([
    ["new_kr83m", "buffy"],
    ["new_kr83m_2018", "buffy"],
    ["new_edge_cases", "buffy_edge_cases"],
  ])("gives IC's buffers, filters and truth for %s", async (name, conf) => {
    const config = await configOf(conf, { files_in: data(`sensors/${name}.h5`) });
    await runBuffy(config);
    const [path, theirs] = [config.file_out, data(`expected/buffy_${name}.h5`)];
    const [found, expected] = [await storedBuffers(path), await storedBuffers(theirs)];
    const untimed = ([number, , counts]) => [number, counts];
    expect(found.map(untimed)).toEqual(expected.map(untimed));
    for (const node of SAME_TABLES) expect(rowsOf(path, node), node).toEqual(rowsOf(theirs, node));

    // An event's timestamps differ from IC's by its one draw, and by their dropped fractions.
    const events = columnOf(path, "Run/eventMap", "nexus_evt");
    const shifts = found.map(([, timestamp], row) => timestamp - expected[row][1]);
    for (const [row, shift] of shifts.entries()) {
      expect(Math.abs(shift)).toBeLessThan(1 / config.rate);
      expect(Math.abs(shift - shifts[events.indexOf(events[row])])).toBeLessThanOrEqual(1);
    }
  });

  test("gives the same buffers on any threads, in any range, and from a later output", async () => {
    const buffers = async (more = {}, options = {}) => {
      const config = await configOf("buffy", more);
      await runBuffy(config, options);
      return storedBuffers(config.file_out);
    };
    const whole = await buffers({ file_out: at("whole.h5") }, { threads: 1 });
    expect(await buffers({}, { threads: 3 })).toEqual(whole);
    expect(await buffers({ event_range: [4, 7] })).toEqual(whole.slice(4, 7));
    expect(await buffers({ files_in: at("whole.h5") })).toEqual(whole);
  });

  test("takes IC's output of a 2018 file, whose missing names are NaN", async () => {
    const files_in = data("expected/buffy_new_kr83m_2018.h5");
    const config = await configOf("buffy", { files_in });
    await runBuffy(config);
    expect((await storedBuffers(config.file_out))[0][2]).toEqual((await storedBuffers(files_in))[0][2]);
    expect(columnOf(config.file_out, "MC/particles", "final_proc")).toEqual(["", "", "", ""]);
  });

  test("joined to diomira or hypathia, gives what the two give one after the other", async () => {
    const config = await configOf("buffy", { event_range: 3 });
    await runBuffy(config);
    const overrides = (name: string) => ({
      overrides: { files_in: config.file_out, file_out: at(name), detector_db, seed: 2 },
    });

    const diomira = (name: string) => loadDiomiraConfig(data("new/diomira.conf"), overrides(name));
    await runDiomira(await diomira("apart.h5"));
    await runBuffy(config, { diomira: await diomira("joined.h5") });
    expect(await rawDigests(at("apart.h5"))).toHaveLength(3);
    expect(await rawDigests(at("joined.h5"))).toEqual(await rawDigests(at("apart.h5")));
    for (const node of ["MC/sns_response", "MC/configuration", "Run/eventMap"])
      expect(rowsOf(at("joined.h5"), node), node).toEqual(rowsOf(at("apart.h5"), node));

    const hypathia = (name: string) => loadHypathiaConfig(data("new/hypathia.conf"), overrides(name));
    expect((await runHypathia(await hypathia("apart.h5"))).buffers).toBe(3);
    await runBuffy(config, { hypathia: await hypathia("joined.h5") });
    expect(await tableDigests(at("joined.h5"))).toEqual(await tableDigests(at("apart.h5")));
  });
});
