import { spawnSync } from "node:child_process";
import { cpSync, existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { frame } from "detsim/frame";
import { DetsimError, toSvg, writePlot } from "detsim/plot";
import { DOMParser } from "linkedom";
import { expect, test, vi } from "vitest";
import { ROOT, scratchFolder } from "../../support/data.js";

const scratch = scratchFolder();
const events = frame({
  x: [0.5, 0.5, 0.5, 1.5, 1.5],
  y: [0.5, 0.5, 2.5, 2.5, 2.5],
  s2e: [10, 12, 14, 30, 34],
});
const histogram = events.histogram("x", { bins: [0, 1, 2, 3] });
const profile = events.profile("x", "s2e", { bins: [0, 1, 2, 3] });
const map = events.profile2d("x", "y", "s2e", { bins: 3, range: [0, 3] });

const parsed = (svg) => new DOMParser().parseFromString(svg, "image/svg+xml");
const marks = (svg, label, tag) => [...parsed(svg).querySelectorAll(`g[aria-label="${label}"] ${tag}`)];
const texts = (svg) => [...parsed(svg).querySelectorAll("text")].map((text) => text.textContent);

/** Reads a position off the picture as a person would, from two ticks of an axis. */
function scaleOf(svg, axis) {
  const [a, b] = marks(svg, `${axis}-axis tick label`, "text").map((tick) => ({
    value: Number(tick.textContent),
    pixel: Number(/\((.*),(.*)\)/.exec(tick.getAttribute("transform"))[axis === "x" ? 1 : 2]),
  }));
  return (pixel) =>
    Math.round(100 * (a.value + ((pixel - a.pixel) * (b.value - a.value)) / (b.pixel - a.pixel))) / 100 + 0;
}

test("a histogram's outline passes through its counts", async () => {
  const svg = await toSvg(histogram);
  const [x, y] = [scaleOf(svg, "x"), scaleOf(svg, "y")];
  const points = marks(svg, "line", "path")[0].getAttribute("d").slice(1).split("L");
  const read = points.map((point) => point.split(",")).map(([across, up]) => `${x(across)},${y(up)}`);
  expect(read.join(" ")).toBe("0,0 0,3 1,3 1,2 2,2 2,0 3,0 3,0");
});

test("a profile shows each mean and its error, and nothing for an empty bin", async () => {
  const svg = await toSvg(profile);
  const y = scaleOf(svg, "y");
  expect(marks(svg, "dot", "circle").map((dot) => y(dot.getAttribute("cy")))).toEqual([12, 32]);
  const bars = marks(svg, "rule", "line").filter(
    (line) => line.getAttribute("x1") === line.getAttribute("x2"),
  );
  expect(bars.map((bar) => ["y1", "y2"].map((end) => y(bar.getAttribute(end))))).toEqual([
    [10.85, 13.15],
    [30, 34],
  ]);
  expect(texts(svg)).toEqual(expect.arrayContaining(["x", "mean of s2e"]));
});

test("a map fills the cells that have rows, from the darkest colour to the lightest", async () => {
  const svg = await toSvg(map);
  const [x, y] = [scaleOf(svg, "x"), scaleOf(svg, "y")];
  const cells = [...parsed(svg).querySelector('g[aria-label="rect"]').children];
  expect(cells.map((cell) => [x(cell.getAttribute("x")), y(cell.getAttribute("y"))])).toEqual([
    [0, 1],
    [0, 3],
    [1, 3],
  ]);
  expect([cells[0], cells[2]].map((cell) => cell.getAttribute("fill"))).toEqual(["#440154", "#fde725"]);
  expect(texts(svg)).toEqual(expect.arrayContaining(["x", "y", "mean of s2e"]));
});

test("long tick labels thin out until they fit", async () => {
  const svg = await toSvg(frame({ t: [1e9, 1e9 + 5] }).histogram("t"));
  expect(marks(svg, "x-axis tick label", "text").map((tick) => Number(tick.textContent) - 1e9)).toEqual([
    0, 2, 4,
  ]);
});

test("no rows, one value or a log scale still give finite coordinates, and print nothing", async () => {
  const warn = vi.spyOn(console, "warn");
  for (const some of [events.slice(0, 0), events.slice(0, 1), events.derive({ s2e: ({ s2e }) => -s2e })]) {
    const [line, grid] = [{ bins: 3, weights: "s2e" }, { bins: 3 }];
    for (const binned of [
      some.histogram("x", line),
      some.profile("x", "s2e"),
      some.histogram2d("x", "y", grid),
      some.profile2d("x", "y", "s2e", grid),
    ]) {
      for (const log of [false, true])
        expect(await toSvg(binned, { log })).not.toMatch(/NaN|Infinity|undefined/);
    }
  }
  expect(warn).not.toHaveBeenCalled();
});

test.each(["text.svg", "text.html"])("users' text stays text in %s", async (name) => {
  const text = `</title></text><script>alert("&amp;")</script>`;
  const named = frame({ [text]: [1] }).histogram(text);
  await writePlot(
    join(scratch, name),
    { [text]: named, "2024-01-01": named },
    { title: text, yLabel: "a\0b" },
  );
  const written = readFileSync(join(scratch, name), "utf8");
  expect(written).not.toContain("<script");
  const shown = texts(written.slice(written.indexOf("<svg"), written.indexOf("</svg>") + 6));
  expect(shown.filter((one) => one === text)).toHaveLength(3);
  expect(shown).toEqual(expect.arrayContaining(["2024-01-01", "a\uFFFDb"]));
  expect(written.match(/https?:[^"]*/g)).toEqual(["http://www.w3.org/2000/svg"]);
});

test.each([
  [() => toSvg(events), /not a frame that has no bins/],
  [() => toSvg([1, 2]), /needs a histogram or a profile/],
  [() => toSvg({ histogram, profile }), /all histograms or all profiles/],
  [() => toSvg(histogram, { title: 7 }), /title must be text/],
  [() => toSvg(histogram, "title"), /options must be an object/],
  [() => toSvg(histogram, { log: true, valueRange: [0, 1] }), /start above 0/],
  [() => toSvg(histogram, { column: "mean" }), /no column "mean"/],
  [() => toSvg(histogram, { curve: () => {} }), /curve\(0\) is undefined/],
  [() => toSvg(map, { curve: Math.exp }), /a map has no curve/],
  [() => toSvg(events.histogram("x", { bins: [0, Infinity] })), /infinite edge/],
  [() => toSvg(events.histogram2d("x", "y", { bins: 400 })), /too many to plot/],
  [() => writePlot(histogram, "plot.svg"), /path first/],
  [() => writePlot(join(scratch, "plot.png"), histogram), /end in .svg or .html/],
  [() => writePlot(join(scratch, "absent/plot.svg"), histogram), /cannot be written/],
])("a slip is refused by name: %#", async (call, message) => {
  const error = await call().catch((thrown) => thrown);
  expect(error).toBeInstanceOf(DetsimError);
  expect(error.message).toMatch(message);
});

test("the built library plots with no package installed, and loads Plot only then", () => {
  const copy = join(scratch, "alone");
  cpSync(join(ROOT, "dist"), copy, { recursive: true });
  const script = `const { writePlot } = require("./entries/plot.js");
    const isLoaded = () => Object.keys(require.cache).some((path) => path.endsWith("draw.js"));
    const before = isLoaded();
    const histogram = require("./libraries/frame/define.js").frame({ x: [1] }).histogram("x");
    writePlot("plot.svg", histogram).then(() => console.log(before, isLoaded()));`;
  const { stdout, stderr } = spawnSync(process.execPath, ["-e", script], { cwd: copy, encoding: "utf8" });
  expect([stdout + stderr, existsSync(join(copy, "plot.svg"))]).toEqual(["false true\n", true]);
});
