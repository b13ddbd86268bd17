// A seed's counts are promised across releases. Never record these checksums again: see README.md.
import { join } from "node:path";
import { expect, test } from "vitest";
import { detsim } from "../support/cli.js";
import { data, describeWithData, scratchFolder } from "../support/data.js";
import RELEASED from "./checksums.json";
import { DRAWS, describeStored } from "./draws.js";

const scratch = scratchFolder();

test.each(Object.keys(RELEASED.draws))("as released: %s", async (name) => {
  expect(await DRAWS[name]()).toEqual(RELEASED.draws[name]);
});

describeWithData("`detsim run` on the reference data", () => {
  test.each(Object.keys(RELEASED.runs))("as released: %s", async (words) => {
    const [config, ...flags] = words.split(" ");
    const output = join(scratch, "waveforms.h5");
    const { status, stderr } = detsim(["run", data(config), "-o", output, ...flags], { env: { ICTDIR: "" } });
    expect(status, stderr).toBe(0);
    expect(await describeStored(output)).toEqual(RELEASED.runs[words]);
  });
});
