import * as units from "detsim/units";
import { expect, test } from "vitest";
import { readValue } from "../../../src/cities/config/language/read.js";
import { Scope } from "../../../src/cities/config/language/scope.js";
import { Report } from "../../../src/cities/config/report.js";

const { inUnits, ...constructors } = units;
const SPELLINGS: Record<string, string> = {
  mmPerMus: "mm / mus",
  cmPerMus: "cm / mus",
  mmPerSqrtCm: "mm / cm**0.5",
};

test.each(Object.entries(constructors))("%s gives the bits that a .conf gives", (name, unit) => {
  for (const value of [1, 0.3, 1.2, 4.1, 22.4, 39.2, 800, -7.77]) {
    const read = readValue(`${value} * ${SPELLINGS[name] ?? name}`, "", new Scope(new Report()));
    expect(read).toMatchObject({ number: unit(value) });
  }
});

test("the base units are mm, ns and MeV", () => {
  expect([units.cm(3), units.mus(800), units.keV(500), units.deg(180)]).toEqual([30, 8e5, 0.5, Math.PI]);
});

test("inUnits gives a number in another unit", () => {
  expect(inUnits(units.ms(12), units.mus)).toBe(12_000);
  expect(inUnits(units.cmPerMus(0.1), units.mmPerMus)).toBe(1);
});
