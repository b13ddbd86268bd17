import { writeFileSync } from "node:fs";
import { join } from "node:path";
import {
  type ConfigInput,
  DETSIM,
  InvalidConfigError,
  type LoadConfigOptions,
  loadConfigOf,
  type Schema,
} from "../../../src/cities/config/index.js";
import { eV, mmPerMus, mmPerSqrtCm, ms, mus, ns } from "../../../src/libraries/units/index.js";
import type { Warning } from "../../../src/libraries/warnings.js";
import { scratchFolder } from "../../support/data.js";

export const INPUT = {
  detector_db: "new",
  s1_lighttable: "s1.h5",
  s2_lighttable: "s2.h5",
  sipm_psf: "model",
  physics_params: {
    ws: eV(39.2),
    wi: eV(22.4),
    fano_factor: 0.15,
    conde_policarpo_factor: 1,
    drift_velocity: mmPerMus(0.9),
    el_drift_velocity: mmPerMus(2.5),
    transverse_diffusion: mmPerSqrtCm(1.1),
    longitudinal_diffusion: mmPerSqrtCm(0.3),
    lifetime: ms(12),
    el_gain: 500,
  },
  buffer_params: { pmt_width: ns(25), sipm_width: mus(1), length: mus(800), pre_trigger: mus(100) },
} satisfies ConfigInput;

export const TABLES = `detector_db = "new"
s1_lighttable = "s1.h5"
s2_lighttable = 's2.h5'
sipm_psf = "model"
`;

/** The same as INPUT, in nine lines. */
export const CONF = `${TABLES}physics_params = dict(ws = 39.2 * eV, wi = 22.4 * eV, fano_factor = 0.15, conde_policarpo_factor = 1,
  drift_velocity = 0.9 * mm / mus, el_drift_velocity = 2.5 * mm / mus,  # a comment
  transverse_diffusion = 1.1 * mm / cm**0.5, longitudinal_diffusion = 0.3 * mm / cm**0.5,
  lifetime = 12 * ms, el_gain = 500,)
buffer_params = {"pmt_width": 25 * ns, "sipm_width": 1 * mus, "length": 800 * mus, "pre_trigger": 100 * mus}
`;

export const physics = (keys: string) => `${CONF}physics_params = dict(physics_params, ${keys})\n`;
export const buffer = (keys: string) => `${CONF}buffer_params = dict(buffer_params, ${keys})\n`;

/** Writes and loads configurations in a scratch folder. Call it outside `test`. */
export function configFiles(schema: Schema = DETSIM) {
  const folder = scratchFolder();
  function write(name: string, content: string | Buffer) {
    writeFileSync(join(folder, name), content);
    return join(folder, name);
  }
  async function load(content: string | Buffer, options: LoadConfigOptions = {}) {
    const warnings: Warning[] = [];
    const config = await loadConfigOf(schema, write("a.conf", content), {
      ...options,
      onWarning: (warning) => warnings.push(warning),
    });
    return { config, warnings, codes: warnings.map(({ code }) => code) };
  }
  async function problems(content: string | Buffer) {
    try {
      await load(content);
    } catch (error) {
      if (!(error instanceof InvalidConfigError)) throw error;
      return error.problems.map((problem) => problem.replaceAll(join(folder, "/"), ""));
    }
    return [];
  }
  return { folder, write, load, problems };
}
