// Whole runs against IC's: its figures over repeated runs, and two real productions.
import { readFileSync } from "node:fs";
import { loadConfig, readWaveforms } from "detsim";
import { mean, std, sum } from "detsim/frame";
import { expect, test } from "vitest";
import { data, describeWithData } from "../../support/data.js";
import { columnOf } from "../../support/h5.js";
import { eventsOf } from "../../support/runs.js";
import { chiSquareSigmas } from "../../support/statistics.js";

function moments(weights: Float64Array, width: number, from = 0) {
  let [total, first, second] = [0, 0, 0];
  for (let bin = from; bin < weights.length; bin++) {
    total += weights[bin];
    first += weights[bin] * bin;
    second += weights[bin] * bin * bin;
  }
  return [total, (first / total) * width, Math.sqrt(second / total - (first / total) ** 2) * width];
}

/** S1 ends 2 µs after the trigger. */
function figuresOf({ pmt, sipm }, { pmt_width, sipm_width, pre_trigger }) {
  const s2From = Math.ceil((pre_trigger + 2000) / pmt_width);
  const [s2_pes, s2_time, s2_rms] = moments(pmt.perBin(), pmt_width, s2From);
  const [sipm_pes, sipm_time, sipm_rms] = moments(sipm.perBin(), sipm_width);
  const charges = sipm.perSensor();
  return {
    ...{ s1_pes: pmt.total(0, s2From), s2_pes, s2_time, s2_rms, first_pmt_pes: pmt.perSensor()[0] },
    ...{
      sipm_pes,
      sipm_time,
      sipm_rms,
      sipms_lit: charges.filter(Boolean).length,
      hottest_sipm_pes: Math.max(...charges),
    },
  };
}

/** For each buffer's number, our figures in each of several runs. */
async function repeatedFigures(conf: string, hits: string, repeats: number) {
  const config = await loadConfig(data(conf), { overrides: { files_in: data(hits) } });
  const byBuffer = new Map<number, Record<string, number>[]>();
  for (let seed = 0; seed < repeats; seed++) {
    for (const buffer of (await eventsOf(config, { seed })).flatMap((event) => event.buffers)) {
      byBuffer.set(buffer.number, [
        ...(byBuffer.get(buffer.number) ?? []),
        figuresOf(buffer, config.buffer_params),
      ]);
    }
  }
  return { config, byBuffer };
}

describeWithData("whole runs against IC's", () => {
  test.each(["new_kr83m", "new_tl208_2018"])(
    "means and spreads agree with repeated runs on %s",
    async (name) => {
      const { repeats, events } = JSON.parse(readFileSync(data(`expected/detsim_${name}.json`), "utf8"));
      const ourRepeats = 120;
      const { byBuffer } = await repeatedFigures("new/detsim.conf", `hits/${name}.h5`, ourRepeats);
      expect([...byBuffer.keys()].map(String)).toEqual(Object.keys(events));

      for (const figure of Object.keys(Object.values(events)[0])) {
        const compared = [...byBuffer].map(([number, runs]) => {
          const [ours, theirs] = [runs.map((run) => run[figure]), events[number][figure]];
          const error = Math.sqrt(theirs.sd ** 2 / repeats + std(ours) ** 2 / ourRepeats);
          return { pull: (mean(ours) - theirs.mean) / error, logSpread: Math.log(std(ours) / theirs.sd) };
        });
        const pulls = compared.map(({ pull }) => pull);
        expect(chiSquareSigmas(sum(pulls.map((pull) => pull ** 2)), pulls.length), figure).toBeLessThan(4);
        expect(Math.abs(sum(pulls)) / Math.sqrt(pulls.length), `bias of ${figure}`).toBeLessThan(4);
        const spreadError = Math.sqrt((1 / repeats + 1 / ourRepeats) / 2 / pulls.length);
        expect(
          Math.abs(mean(compared.map(({ logSpread }) => logSpread))) / spreadError,
          `spread of ${figure}`,
        ).toBeLessThan(4);
      }
    },
  );

  async function againstProduction(conf: string, production: string, repeats: number) {
    const path = `expected/${production}.h5`;
    const { config, byBuffer } = await repeatedFigures(conf, path, repeats);
    // Older releases of IC numbered buffers in another way, so they are paired by their order.
    expect(byBuffer.size).toBe(columnOf(data(path), "Run/events", "evt_number").length);
    const theirs = [];
    for (let at = 0; at < byBuffer.size; at++)
      theirs.push(figuresOf(await readWaveforms(data(path), at), config.buffer_params));
    return (figure: string) =>
      [...byBuffer.values()].map((runs, at) => {
        const ours = runs.map((run) => run[figure]);
        return { ours: mean(ours), spread: std(ours), theirs: theirs[at][figure] };
      });
  }

  test("a real NEW production lies within our own scatter", async () => {
    const compare = await againstProduction("new/detsim_1ns.conf", "production_new_kr83m", 40);
    for (const figure of [
      "s1_pes",
      "s2_pes",
      "s2_time",
      "s2_rms",
      "first_pmt_pes",
      "sipm_pes",
      "sipm_time",
      "sipm_rms",
      "sipms_lit",
    ]) {
      const pulls = compare(figure).map(({ ours, spread, theirs }) => (theirs - ours) / spread);
      expect(chiSquareSigmas(sum(pulls.map((pull) => pull ** 2)), pulls.length), figure).toBeLessThan(4);
      expect(Math.abs(sum(pulls)) / Math.sqrt(pulls.length), `bias of ${figure}`).toBeLessThan(4);
    }
  });

  // Its authors' settings are known only roughly: IC itself, rerun, is within 0.6% in S2 and 1 to 3% high in SiPMs.
  test("a real NEXT-100 production is matched as closely as IC matches it", async () => {
    const compare = await againstProduction("next100/detsim.conf", "production_next100_e2500keV", 8);
    const ratios = (figure: string) => compare(figure).map(({ ours, theirs }) => ours / theirs);
    const expectWithin = (figure: string, low: number, high: number) => {
      expect(Math.min(...ratios(figure)), figure).toBeGreaterThan(low);
      expect(Math.max(...ratios(figure)), figure).toBeLessThan(high);
    };
    expectWithin("s2_pes", 0.993, 1.007);
    expectWithin("sipm_pes", 1, 1.04);
    for (const figure of ["s2_time", "sipm_time"]) expectWithin(figure, 0.997, 1.003);
    for (const figure of ["s2_rms", "sipm_rms"]) expectWithin(figure, 0.98, 1.02);
  });
});
