import { inspect } from "node:util";
import { gt, pipe } from "detsim/pipeline";
import { expect, test } from "vitest";

test("a network draws its stages, groups and branches", () => {
  const network = pipe()
    .concurrently(4, pipe().map(Math.abs).map(Math.sqrt, "root"))
    .branch("n", pipe().count())
    .dispatch("big", gt(3), pipe())
    .sum()
    .as("total");
  expect(network.toMermaid({ source: "hits", direction: "LR" })).toBe(`flowchart LR
  n0[("hits")]
  subgraph g1 ["4 at a time"]
    n2["abs"]
    n3["root"]
  end
  n4(["count"])
  n5{"dispatch"}
  n6(["collect"])
  n7(["sum as total"])
  n0 --> n2
  n2 --> n3
  n3 -->|"n"| n4
  n3 --> n5
  n5 -->|"big"| n6
  n5 -->|"otherwise"| n7
`);
});

test("a label stays text", () => {
  const drawing = pipe().map(String, '"]\n<b>#`%%').toMermaid();
  expect(drawing).toContain('n1["#34;#93;#10;#60;b#62;#35;#96;#37;#37;"]');
});

test("a pipe prints as its stages", () => {
  expect(inspect(pipe(Math.abs).take(2).count())).toBe("pipe(abs → take 2 → count)");
});
