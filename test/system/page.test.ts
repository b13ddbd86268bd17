// The pages in headless Chromium: CHROMIUM names it, or else it is found on PATH.
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import {
  loadDetector,
  modelPmtTable,
  modelS1Table,
  modelSipmTable,
  readPmaps,
  readWaveforms,
  run,
  writeHits,
} from "detsim";
import { eV, ms } from "detsim/units";
import { type Browser, chromium, type Page } from "playwright-core";
import { afterAll, afterEach, beforeAll, describe, expect, test } from "vitest";
import { detsim } from "../support/cli.js";
import { data, describeWithData, scratchFolder } from "../support/data.js";
import {
  generated,
  hitsOf,
  joinedOutput,
  nearTheGate,
  outputOf,
  smallConfig,
} from "../tools/display/outputs.js";

const folder = scratchFolder();
let browser: Browser;
let page: Page;
let incidents: string[];

function findChromium() {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const names = ["chromium", "chromium-browser", "google-chrome"];
  const found =
    process.env.CHROMIUM ?? names.flatMap((name) => folders.map((at) => join(at, name))).find(existsSync);
  if (!found) throw new Error("these tests need Chromium: install it, or set CHROMIUM to its path");
  return found;
}

beforeAll(async () => {
  browser = await chromium.launch({
    executablePath: findChromium(),
    args: ["--disable-gpu", "--disable-quic"],
  });
});
afterAll(() => browser?.close());

// Every page of every test must stay silent: no request, error, dialog or breach of its policy.
afterEach(async () => {
  expect(incidents).toEqual([]);
  expect(await page.locator("body").innerText()).not.toMatch(/NaN|undefined|Infinity/);
  await page.close();
});

async function open(args: string[], width = 1400) {
  const path = join(folder, "page.html");
  expect(detsim([...args, "-o", path]).status).toBeLessThan(2);
  page = await browser.newPage({ viewport: { width, height: 1000 }, offline: true });
  const url = pathToFileURL(path).href;
  incidents = [];
  page.on("request", (request) => request.url() !== url && incidents.push(`request: ${request.url()}`));
  page.on("pageerror", (error) => incidents.push(`error: ${error.message}`));
  page.on("console", (message) => incidents.push(`console: ${message.text()}`));
  page.on("dialog", (dialog) => incidents.push(`dialog: ${dialog.message()}`) && dialog.dismiss());
  await page.goto(url);
  await page.waitForFunction(() =>
    [...document.querySelectorAll(".figure")].every((node) => node.firstChild),
  );
  return path;
}

const card = (name: string) => page.getByRole("region", { name, exact: true });
const figure = (name: string) =>
  page.locator(".figures div", { has: page.getByText(name, { exact: true }) }).locator("dd");
const number = async (name: string) =>
  Number.parseFloat((await figure(name).innerText()).replaceAll("\u202f", ""));
const marks = (name: string, description: string) =>
  card(name).locator(`[aria-description="${description}"] :is(rect, circle)`);

async function timeAxis() {
  const ticks = await page.locator('.detail [aria-label="x-axis tick label"] text').allTextContents();
  return [Number(ticks[0]), Number(ticks.at(-1))];
}

describe("an output's page", () => {
  let [krypton, track] = ["", ""];
  beforeAll(async () => {
    krypton = await outputOf(join(folder, "krypton.h5"), await generated("kr83m", 3));
    track = await outputOf(join(folder, "track.h5"), await generated("track", 1));
  });

  test("steps through the events, and shows each one's charge", async () => {
    await open(["show", krypton]);
    const steps = [
      () => expect(page.getByRole("button", { name: "Previous event" }).isDisabled()).resolves.toBe(true),
      () => page.getByRole("button", { name: "Next event" }).click(),
      () => page.keyboard.press("ArrowRight"),
    ];
    for (const [position, step] of steps.entries()) {
      await step();
      const { pmt, sipm } = await readWaveforms(krypton, position);
      expect((await number("S1")) + (await number("S2"))).toBe(pmt.total());
      expect(await number("SiPM charge")).toBe(sipm.total());
    }
    expect(await marks("PMT plane", "PMTs").count()).toBe(12);
  });

  test("shows the run, with units on the axes, and calls the tables models", async () => {
    await open(["show", krypton]);
    const labels = await page.locator('[aria-label$="-axis label"]').allTextContents();
    expect(labels).toEqual(
      expect.arrayContaining(["x (mm)", "Time in the buffer (µs)", "Energy in ACTIVE (keV)"]),
    );
    expect(labels.filter((label) => !/\(.+\)$|^Events \/ .+ (pe|keV)$|^PMT id$/.test(label))).toEqual([]);
    expect(await card("Filters").innerText()).toMatch(/active_hits\s+3\s+0/);
    expect(await card("Configuration").innerText()).toMatch(/buffer_params.pmt_width\s+100 ns/);
    expect(await page.locator(".warnings").innerText()).toMatch(/model light tables/);
  });

  test("zooms the waveform by buttons and by dragging", async () => {
    await open(["show", krypton]);
    await page.getByRole("button", { name: "Whole buffer" }).click();
    expect(await timeAxis()).toEqual([0, 800]);

    const box = await page.locator(".detail").boundingBox();
    if (!box) throw new Error("the waveform is not visible");
    const at = (time: number) => [box.x + 56 + ((box.width - 70) * time) / 800, box.y + 100] as const;
    await page.mouse.move(...at(195));
    await page.mouse.down();
    await page.mouse.move(...at(405));
    await page.mouse.up();
    expect(await timeAxis()).toEqual([200, 400]);

    await page.getByRole("button", { name: "S1" }).click();
    for (const time of await timeAxis()) expect(Math.abs(time - 100.5)).toBeLessThan(2);
  });

  test("draws the true hit on the brightest SiPM", async () => {
    const { sipms } = await loadDetector("new");
    await open([
      "show",
      await outputOf(join(folder, "point.h5"), hitsOf({ x: sipms.x[700], y: sipms.y[700], z: 20 })),
    ]);
    const hit = await marks("SiPM plane", "true hits").boundingBox();
    await page.mouse.move((hit?.x ?? 0) + 4, (hit?.y ?? 0) + 4);
    const brightest = Math.max(...(await readWaveforms(join(folder, "point.h5"), 0)).sipm.perSensor());
    const tip = () => card("SiPM plane").locator('[aria-label="tip"]').textContent();
    await expect.poll(tip).toMatch(new RegExp(`SiPM ${sipms.sensor_id[700]}\\D*${brightest} pe`));
  });

  test("narrows the map and the track to the slider's time", async () => {
    await open(["show", track]);
    await page.getByLabel("Whole plane").check();
    const { sipm } = await readWaveforms(track, 0);
    const lit = (start?: number, stop?: number) => sipm.perSensor(start, stop).filter(Boolean).length;
    expect(await marks("SiPM plane", "lit SiPMs").count()).toBe(lit());
    const allHits = await marks("SiPM plane", "true hits").count();

    const perBin = sipm.perBin();
    const peak = perBin.indexOf(Math.max(...perBin));
    await page.getByRole("slider", { name: "Time" }).fill(String(peak));
    expect(await card("SiPM plane").locator("output").innerText()).toBe(`${peak}–${peak + 1} µs`);
    expect(await marks("SiPM plane", "lit SiPMs").count()).toBe(lit(peak, peak + 1));
    expect(await marks("SiPM plane", "true hits").count()).toBeGreaterThan(0);
    expect(await marks("SiPM plane", "true hits").count()).toBeLessThan(allHits);

    await page.getByRole("button", { name: "Play" }).click();
    await expect.poll(async () => Number(await page.getByRole("slider").inputValue())).toBeGreaterThan(peak);
  });

  test("copes with no S1, no SiPM light, a second buffer and a narrow screen", async () => {
    const odd = { physics_params: { ws: eV(1e9) }, data_mc_ratio_sipm: 1e-9 };
    await open(["show", await outputOf(join(folder, "odd.h5"), hitsOf({}, { time: ms(2) }), odd)], 400);
    await page.getByRole("combobox").selectOption("Event 0, buffer 2 of 2");
    expect(await page.locator(".empty").allInnerTexts()).toEqual([
      expect.stringMatching(/No S1/),
      expect.stringMatching(/no light/),
    ]);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(400);
  });

  test("lays out sensors in file order where no detector fits", async () => {
    const [detector_db, file_out] = [join(folder, "few.csv"), join(folder, "few.h5")];
    writeFileSync(
      detector_db,
      "type,sensor_id,x,y\nPMT,0,0,0\nPMT,1,90,0\nSiPM,1000,50,-30\nSiPM,1001,60,-30",
    );
    const few = { ...(await loadDetector(detector_db)), name: "new" };
    const tables = {
      s1: await modelS1Table(few),
      pmt: await modelPmtTable(few),
      sipm: await modelSipmTable(few),
    };
    await run(smallConfig({ files_in: krypton, file_out, detector_db }), { tables });
    rmSync(detector_db);
    await open(["show", file_out]);
    expect(await page.locator(".notes").innerText()).toMatch(/No known detector has 2 PMTs and 2 SiPMs/);
    expect(await marks("PMTs, in the order of the file", "PMTs").count()).toBe(2);
    expect(await page.getByText("x (mm)").count()).toBe(0);
  });

  test("of no events says so", async () => {
    await open(["show", await outputOf(join(folder, "none.h5"), hitsOf({ label: "BUFFER" }))]);
    expect(await page.locator("main").innerText()).toMatch(/The file has no events.*active_hits\s+0\s+1/s);
  });
});

describe("the page of PMaps", () => {
  test("lists the peaks, zooms to one, and outlines the SiPMs that are kept", async () => {
    const path = await joinedOutput(
      "pmaps",
      join(folder, "pmaps.h5"),
      hitsOf({ z: 100 }, { z: 300, x: -60 }),
    );
    await open(["show", path]);
    const { value } = await readPmaps(path)[Symbol.asyncIterator]().next();
    const [{ s1, s2 }] = value.buffers;
    expect([s1.length, s2.length]).toEqual([1, 2]);
    const rows = await card("Peaks").locator("tr:has(td)").allInnerTexts();
    expect(
      rows
        .map((row) => row.split("\t").map((cell) => cell.trim()))
        .map((cells) => [cells[0], cells[3], cells[5]]),
    ).toEqual([
      ["S1 peak 0", String(s1[0].slices.numRows), "–"],
      ...s2.map(({ slices, sipms }, at) => [
        `S2 peak ${at}`,
        String(slices.numRows),
        String(new Set(sipms.index).size),
      ]),
    ]);

    await page.getByRole("button", { name: "Zoom to S2 peak 1" }).click();
    for (const time of await timeAxis()) expect(Math.abs(time - 401)).toBeLessThan(12);
    await page.getByLabel("Whole plane").check();
    const kept = new Set(s2.flatMap(({ sipms }) => [...sipms.index])).size;
    expect([await marks("SiPM plane", "kept SiPMs").count(), await number("SiPMs kept")]).toEqual([
      kept,
      kept,
    ]);
    expect(await page.locator(".warnings").innerText()).toMatch(/model light tables.*modelled constants/s);
    expect(await card("Configuration of detsim").innerText()).toMatch(/physics_params.wi\s+22.4 eV/);
  });

  test("copes with no S2, on a narrow screen", async () => {
    const path = await joinedOutput("pmaps", join(folder, "s1-only.h5"), hitsOf({}), {}, { s2_lmin: 50_000 });
    await open(["show", path], 400);
    expect(await page.locator(".empty").allInnerTexts()).toEqual([expect.stringMatching(/No SiPM is kept/)]);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(400);
  });
});

test("the page of raw waveforms draws the undershoot, beside the restored pulse", async () => {
  await open(["show", await joinedOutput("raw", join(folder, "raw.h5"), await nearTheGate(2))]);
  // How far the line reaches above and below the dashed level, in pixels.
  const reach = async (name: string) => {
    const line = await card(name)
      .locator('[aria-description="samples"]')
      .evaluate((node) => {
        const { y, height } = node.getBBox();
        return { y, height };
      });
    const level = Number(await card(name).locator('[aria-label="rule"] line').getAttribute("y1"));
    return { above: level - line.y, below: line.y + line.height - level };
  };
  const [raw, restored] = [await reach("Raw PMT waveform"), await reach("Restored pulse")];
  expect(raw.above / raw.below).toBeGreaterThan(0.1);
  expect(raw.above / raw.below).toBeLessThan(0.4);
  expect(restored.below / restored.above).toBeLessThan(0.06);
  expect(await figure("S2").innerText()).toMatch(/ADC$/);

  const first = await card("Raw PMT waveform").innerHTML();
  await page.getByRole("button", { name: "Next event" }).click();
  expect(await card("Raw PMT waveform").innerHTML()).not.toBe(first);
});

test.each(["pmaps", "raw"] as const)(
  "a comparison of %s has a page, with each test's threshold",
  async (kind) => {
    const hits = await nearTheGate(4);
    const paths = [join(folder, `${kind}-a.h5`), join(folder, `${kind}-b.h5`)];
    for (const [seed, path] of paths.entries()) await joinedOutput(kind, path, hits, {}, { seed });
    await open(["compare", ...paths]);
    expect(await card("Tests").innerText()).toMatch(/p\s+Threshold\s+Result.*below its threshold/s);
    expect(
      await card(kind === "raw" ? "Undershoot" : "SiPMs kept")
        .locator('[aria-label="line"] path')
        .count(),
    ).toBe(2);
  },
);

describe("hostile text", () => {
  const hostile = `</script><script>alert(1)</script><img src=x onerror=alert(2)><!-- $& \u2028 &lt;`;
  // A folder called "<" lets a path hold a closing tag.
  const path = join(folder, "<", "script><img src=x onerror=alert(3)>.h5");
  beforeAll(async () => {
    mkdirSync(join(folder, "<"));
    const files_in = join(folder, "hostile-hits.h5");
    await writeHits(files_in, hitsOf({}), { configuration: { [hostile]: hostile } });
    await run(smallConfig({ files_in, file_out: path }));
  });

  test.each([
    ["show", [path], hostile],
    ["compare", [path, path], path],
  ])("stays text in the page of %s", async (command, files, text) => {
    const source = readFileSync(await open([command, ...files]), "utf8");
    expect(await page.locator("main").textContent()).toContain(text);
    expect(await page.title()).toContain("script><img src=x onerror=alert(3)>.h5");
    expect([await page.locator("img").count(), await page.locator("script").count()]).toEqual([0, 2]);
    expect(source).not.toContain("<img");
  });
});

test("a comparison's page gives the verdict and overlays both outputs", async () => {
  const hits = await generated("kr83m", 20);
  const dimmer = { seed: 2, data_mc_ratio_pmt: 0.9 };
  await open([
    "compare",
    await outputOf(join(folder, "a.h5"), hits),
    await outputOf(join(folder, "b.h5"), hits, dimmer),
  ]);
  expect(await page.locator(".verdict").innerText()).toMatch(/^The outputs differ in: PMT charge/);
  expect(await page.locator("tr.differs").first().innerText()).toMatch(/^PMT charge.*DIFFERS$/s);
  for (const name of ["PMT charge", "Drift time", "S2 width", "Charge by PMT", "S2 of event 0"]) {
    expect(await card(name).locator('[aria-label="line"] path').count()).toBe(2);
  }
  expect(await card("Settings that differ").innerText()).toMatch(/data_mc_ratio_pmt\s+1\s+0.9/);
});

describeWithData("pages of the reference data", () => {
  test.each([
    ["new_kr83m", 41.5, 12],
    ["next100_e2500keV", 2500, 60],
  ])("IC's production %s", async (name, energy, pmts) => {
    await open(["show", data(`expected/production_${name}.h5`), "--limit", "2"]);
    expect(await number("True energy")).toBeCloseTo(energy, 0);
    expect(await marks("PMT plane", "PMTs").count()).toBe(pmts);
    expect(await page.locator(".notes").innerText()).toMatch(/SiPM bins are assumed to be 1 µs/);
    expect(await page.locator("nav").innerText()).toMatch(/2 of the file's 10 events/);
  });

  test("a point spread function has a line for each slice", async () => {
    await open(["show", data("next100/sipm_psf.h5")]);
    expect(await card("The whole table").locator('[aria-label="line"] path').count()).toBe(10);
  });

  test("an S1 table is mapped by PMT and by depth", async () => {
    await open(["show", data("new/s1_table.h5")]);
    const map = () => card("Across the chamber").locator('[aria-label="rect"]').innerHTML();
    const maps = [await map()];
    await page.getByRole("combobox").selectOption("PmtR11410_3");
    maps.push(await map());
    await page.getByRole("slider").fill("0");
    expect(new Set([...maps, await map()]).size).toBe(3);
    expect(await page.locator("output").innerText()).toBe("z = 0 mm");
  });

  test("an S2 table has a cell for each row", async () => {
    await open(["show", data("new/s2_table.h5")]);
    expect(await card("Across the chamber").locator('[aria-label="rect"] rect').count()).toBe(334);
  });
});
