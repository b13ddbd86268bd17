import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { addon } from "../../src/addon/addon.js";
import * as config from "../../src/cities/config/limits.js";
import { MAX_DENSE_VALUES } from "../../src/data/waveforms.js";
import { MAX_SENSORS_CSV_BYTES } from "../../src/detector/sensors-csv.js";
import { MAX_HISTOGRAM_BINS } from "../../src/libraries/frame/axis.js";
import { MAX_JOINED_ROWS } from "../../src/libraries/frame/join.js";
import { MAX_PLOTTED_BINS } from "../../src/libraries/plot/figure.js";
import * as csv from "../../src/libraries/text/csv-file.js";
import { MAX_TITLE_LINES } from "../../src/libraries/text/csv-header.js";
import { MAX_MANIFEST_BYTES } from "../../src/tools/batch/manifest.js";
import { MAX_SHARDS } from "../../src/tools/batch/split.js";
import { ROOT } from "../support/data.js";

test("the table of limits states those of the code", () => {
  const rows = readFileSync(join(ROOT, "docs/limits.md"), "utf8").matchAll(/^\| (.+?) \| ([\d,]+) \|/gm);
  const stated = Object.fromEntries(
    [...rows].map(([, what, most]) => [what.toLowerCase(), Number(most.replaceAll(",", ""))]),
  );
  expect(stated).toEqual({
    ...Object.fromEntries(
      addon()
        .listLimits()
        .map(({ what, most }) => [what.toLowerCase(), most]),
    ),
    "values in one dense array": MAX_DENSE_VALUES,
    "bins in a histogram": MAX_HISTOGRAM_BINS,
    "bins in a plot": MAX_PLOTTED_BINS,
    "rows that a join gives": MAX_JOINED_ROWS,
    "a seed, an event's id, a buffer's number": config.MAX_SEED,
    "bytes in a manifest": MAX_MANIFEST_BYTES,
    threads: config.MAX_THREADS,
    "shards in a batch": MAX_SHARDS,
    "bytes in a configuration": config.MAX_CONFIG_BYTES,
    "depth of `include`": config.MAX_INCLUDE_DEPTH,
    "files included": config.MAX_INCLUDES,
    "nesting of an expression or a block": config.MAX_EXPRESSION_DEPTH,
    "names and values in one statement": config.MAX_STATEMENT_VALUES,
    "items and characters that a configuration makes": config.MAX_JOINED_ITEMS,
    "bytes in a csv file": csv.MAX_CSV_BYTES,
    "bytes in a csv file of sensors": MAX_SENSORS_CSV_BYTES,
    "cells in a csv file": csv.MAX_CSV_CELLS,
    "bytes in a csv row": csv.MAX_CSV_ROW_BYTES,
    "lines above a csv header": MAX_TITLE_LINES,
  });
});
