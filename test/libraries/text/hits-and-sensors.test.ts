import { describe, expect, test } from "vitest";
import { Hits, Sensors } from "../../../src/data/frames.js";
import { readSensorsCsv } from "../../../src/detector/sensors-csv.js";
import { readHitsCsv } from "../../../src/files/hits-csv.js";
import { InputError } from "../../../src/libraries/errors.js";
import { data, describeWithData } from "../../support/data.js";
import { CSV_FORMS, fileSaver } from "./files.js";

const save = fileSaver();
const FORMS = [
  ...CSV_FORMS,
  ["in upper case", (text) => text.toUpperCase()],
  ["in lower case", (text) => text.toLowerCase()],
];

async function expectRefusal(reading, message) {
  await expect(reading).rejects.toThrow(InputError);
  await expect(reading).rejects.toThrow(message);
}

describe("sensors", () => {
  const HEADER = "sensor_id,type,x,y\n";

  test.each(FORMS)("are the same %s", async (_, form) => {
    const path = save(form(`${HEADER}1001,SiPM,-5,1.125\n3,PMT,10.5,0\n1000,SiPM,5,2\n`));
    const { pmts, sipms } = await readSensorsCsv(path);
    expect(Sensors.is(pmts) && Sensors.is(sipms)).toBe(true);
    expect([...pmts]).toEqual([{ sensor_id: 3, x: 10.5, y: 0 }]);
    expect([...sipms]).toEqual([
      { sensor_id: 1000, x: 5, y: 2 },
      { sensor_id: 1001, x: -5, y: 1.125 },
    ]);
  });

  test.each([
    ["", "has a header but no sensors"],
    ["1,PMT,0,0\n\n1,SiPM,1,1", "line 4: sensor_id 1 is already on line 2"],
    ["1,PMT,0,NaN", "line 2: y is empty, NaN or infinite"],
    ["1,PMT,,0", "line 2: x is empty"],
    ["1,APD,0,0", 'line 2: type is "APD"; it must be PMT or SiPM'],
  ])("%j is refused", (body, message) => expectRefusal(readSensorsCsv(save(HEADER + body)), message));
});

describeWithData("real sensors", () => {
  test.each([
    ["new", 12, 1792],
    ["next100", 60, 3584],
  ])("%s has %i PMTs and %i SiPMs", async (detector, ...counts) => {
    const { pmts, sipms } = await readSensorsCsv(data(`${detector}/sensors.csv`));
    expect([pmts.numRows, sipms.numRows]).toEqual(counts);
  });
});

describe("hits", () => {
  const HEADER = "event_id,x,y,z,time,energy";

  test.each(FORMS)("are the same %s", async (_, form) => {
    const body = "5000000000,1.125,-2,3.5,1e11,0.0415,ACTIVE,2,7\n1,0,0,600,0,0,BUFFER,3,0\n";
    const hits = await readHitsCsv(save(form(`${HEADER},label,particle_id,hit_id\n${body}`)));
    expect(Hits.is(hits)).toBe(true);
    expect([...hits].map(Object.values)).toEqual([
      [5e9, 1.125, -2, 3.5, 1e11, 0.0415, "ACTIVE", 2, 7],
      [1, 0, 0, 600, 0, 0, "BUFFER", 3, 0],
    ]);
  });

  test("optional columns have defaults", async () => {
    const hits = await readHitsCsv(save(`${HEADER},note\n4,0,0,0,0,1,a\n9,0,0,0,0,1,b\n4,0,0,0,0,1,c\n`));
    expect(hits.label).toEqual(["ACTIVE", "ACTIVE", "ACTIVE"]);
    expect([...hits.particle_id]).toEqual([0, 0, 0]);
    expect([...hits.hit_id]).toEqual([0, 0, 1]);
  });

  const ENDS = ["\n", "\r\n", "\r", "\r\r\n"];
  test.each(ENDS.flatMap((first) => ENDS.map((rest) => [first, rest])))(
    "lines are counted with %j after the header and %j after the rows",
    async (first, rest) => {
      const good = ["1,0,0,0,0,1,ACTIVE", " ", '1,0,0,0,0,1,"two', 'lines"']
        .join(rest)
        .replace(/two\r(?!\r?\n)/, "two\n");
      const file = (bad) => save(`${HEADER},label${first}${good}${rest} ${rest}${bad}${rest}`);
      await expectRefusal(readHitsCsv(file("1,0,0,nan,0,1,ACTIVE")), "line 7: z is empty");
      await expectRefusal(readHitsCsv(file("1,0,0")), "line 7: has 3 cells");
      await expectRefusal(readHitsCsv(file('1,0,0,0,0,1,"open')), "line 7: a quote is opened");
    },
  );

  test.each(["Active.", "ＡＣＴＩＶＥ", '" active"'])("%s is ACTIVE", async (label) => {
    expect((await readHitsCsv(save(`${HEADER},label\n1,0,0,0,0,1,${label}`))).label).toEqual(["ACTIVE"]);
  });

  test("other volumes keep their spelling, and a file may have no hits", async () => {
    expect((await readHitsCsv(save(`${HEADER},label\n1,0,0,0,0,1,Vessel`))).label).toEqual(["Vessel"]);
    expect((await readHitsCsv(save(HEADER))).numRows).toBe(0);
  });

  test.each([
    ["\n1,0,0,0,0,1\n1,0,0,nan,0,1", "line 3: z is empty, NaN or infinite"],
    ["\n1,0,0,0,0,-0.1", "line 2: energy is negative"],
    ["\n1.5,0,0,0,0,1", "line 2: event_id is 1.5"],
    ["\n9007199254740993,0,0,0,0,1", "line 2: event_id is beyond"],
    [",label\n1,0,0,0,0,1,", "line 2: label is empty"],
    [",lable\n1,0,0,0,0,1,BUFFER", 'line 1: column "lable" looks like label'],
  ])("%j is refused", (rest, message) => expectRefusal(readHitsCsv(save(HEADER + rest)), message));
});
