// From a caller's coordinates and values to the checked rows of a light table.
import { addon } from "../addon/addon.js";
import { finiteNumbers, isArrayLike, wrongArgument } from "../libraries/arguments.js";
import { ConfigError, LimitError } from "../libraries/errors.js";
import { describe } from "../libraries/pipeline/describe.js";

function requireFewValues(count: number): void {
  const limit = addon()
    .listLimits()
    .find(({ what }) => what === "values in one table");
  if (limit && count > limit.most) {
    throw new LimitError(`${count} ${limit.what} is beyond the limit of ${limit.most}; use a coarser table`);
  }
}

/** Each point of the grid on these axes. The first axis changes slowest. */
function gridOn(axes: readonly Float64Array[], points: number): Float64Array[] {
  let stride = points;
  return axes.map((axis) => {
    stride /= axis.length;
    return new Float64Array(points).map((_, row) => axis[Math.floor(row / stride) % axis.length] ?? 0);
  });
}

/** The coordinates of each row, from those of each point or from the axes of a grid. */
function pointsOf(
  names: string[],
  lists: Float64Array[],
  width: number,
  valueCount?: number,
): Float64Array[] {
  const [listed, onGrid] = [lists[0]?.length ?? 0, lists.reduce((points, { length }) => points * length, 1)];
  const canBePoints = lists.every(({ length }) => length === listed);
  const canBeAxes = lists.every((list) => new Set(list).size === list.length);
  if (!canBePoints && !canBeAxes) {
    const lengths = names.map((name, at) => `${name} has ${lists[at]?.length}`).join(", ");
    throw new ConfigError(
      `${lengths} values; give one of each for every point, or axes in which no value repeats`,
    );
  }
  // Points that share no x and no y are no lattice, so they are meant as axes unless the values say otherwise.
  const isGrid = canBeAxes && !(canBePoints && valueCount === listed * width);
  const rows = isGrid ? onGrid : listed;
  if (rows === 0) throw new ConfigError(`${names.join(" or ")} is empty; give the table at least one row`);
  requireFewValues(rows * width);
  if (valueCount !== undefined && valueCount !== rows * width) {
    throw new ConfigError(
      `a table of ${rows} rows of ${width} needs ${rows * width} values in one flat array, not ${valueCount}`,
    );
  }
  return isGrid ? gridOn(lists, rows) : lists;
}

/** `values` is an array, row by row, or a function of the coordinates and then of the column. */
export function tabulate<Axis extends string>(
  coordinates: Readonly<Record<Axis, unknown>>,
  [columnName, width]: readonly [string, number],
  given: unknown,
): { axes: Record<Axis, Float64Array>; values: Float64Array } {
  if (typeof given !== "function" && !isArrayLike(given)) {
    throw wrongArgument("values", given, "an array of numbers, or a function");
  }
  const names = Object.keys(coordinates);
  const lists = Object.entries(coordinates).map(([name, list]) => finiteNumbers(name, list));
  const points = pointsOf(names, lists, width, typeof given === "function" ? undefined : given.length);

  const rows = points[0]?.length ?? 0;
  const values = new Float64Array(rows * width);
  for (let row = 0, at = 0; row < rows; row++) {
    const place = points.map((axis) => axis[row]);
    for (let column = 0; column < width; column++, at++) {
      const value: unknown = typeof given === "function" ? given(...place, column) : given[at];
      if (typeof value !== "number" || !(value >= 0 && value <= 1)) {
        const where = names.map((name, axis) => `${name} = ${place[axis]}`).join(", ");
        throw new ConfigError(
          `values: row ${row} (${where}), ${columnName} ${column} holds ${describe(value)}; ` +
            "a light table holds probabilities, from 0 to 1",
        );
      }
      values[at] = value;
    }
  }
  const axes = Object.fromEntries(names.map((name, at) => [name, points[at]]));
  // The names are the keys of `coordinates`, and each has its column.
  return { axes: axes as Record<Axis, Float64Array>, values };
}
