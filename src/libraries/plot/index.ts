// Plots of histograms, profiles and maps, as SVG or as a page.
import { extname } from "node:path";
import { checkPath, refuseExtra } from "../calls.js";
import { InputError } from "../errors.js";
import { describe } from "../pipeline/describe.js";
import { writeWhole } from "../write-whole.js";
import { figureOf, type PlotOptions, type Plottable } from "./figure.js";
import { pageAround } from "./markup.js";

export { ConfigError, DetsimError, InputError, LimitError, OutputError } from "../errors.js";
export type { PlotOptions, Plottable } from "./figure.js";

async function svgOf(
  functionName: string,
  binned: Plottable,
  options: PlotOptions | undefined,
): Promise<string> {
  const figure = figureOf(functionName, binned, options);
  // Observable Plot takes longer to load than a short run does.
  const { draw } = await import("./draw.js");
  return draw(figure);
}

/**
 * A plot as the text of an SVG image.
 *
 * @example
 * ```ts
 * const svg = await toSvg(frame({ keV: [41, 42, 42] }).histogram("keV"), { title: "Kr-83m" });
 * ```
 */
export async function toSvg(binned: Plottable, options?: PlotOptions): Promise<string> {
  refuseExtra(InputError, "toSvg", arguments, 2);
  return svgOf("toSvg", binned, options);
}

/**
 * Writes a plot of a histogram, a profile or a map. The path's ending chooses an image, `.svg`, or a page
 * that needs no network, `.html`. A file that is already there is replaced only by a whole one.
 *
 * @example
 * ```ts
 * const events = frame({ keV: [41, 42, 42], z: [10, 250, 480] });
 * await writePlot("spectrum.svg", events.histogram("keV", { bins: 20 }), { xLabel: "Energy (keV)" });
 * await writePlot("drift.html", events.profile("z", "keV"));
 * ```
 */
export async function writePlot(path: string, binned: Plottable, options?: PlotOptions): Promise<void> {
  checkPath("writePlot", path);
  refuseExtra(InputError, "writePlot", arguments, 3);
  const ending = extname(path).toLowerCase();
  if (![".svg", ".html", ".htm"].includes(ending)) {
    throw new InputError(`writePlot: the path must end in .svg or .html, not in ${describe(ending)}`);
  }
  const svg = await svgOf("writePlot", binned, options);
  await writeWhole("Plot", path, ending === ".svg" ? svg : pageAround(svg, options?.title ?? "Plot"));
}
