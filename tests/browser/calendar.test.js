// Reads a roster's calendars with ical.js, which shares no code with their writer.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import ICAL from "ical.js";
import { flotille, scratch } from "./support.js";

const WORKER = "Roy, Léa; RN\nnights";
const CLIENT = "A\\n; B, C\nEND:VEVENT\nBEGIN:VEVENT";
// Long enough to be folded, with the folds falling inside letters of several bytes.
const ADDRESS = `3, rue de l'Été; ${"é語".repeat(60)}`;

const WEEK = {
  "workers.csv": `id,name,skill,specialty,quota\nw,"${WORKER}",LSF,Music,35\n`,
  "missions.csv": `id,date,start,end,skill,specialty,name,address
1,2027-03-09,9:00,10:30,LSF,Music,"${CLIENT}","${ADDRESS}"
2,2027-03-12,14:15,15:00,LSF,Music,,
`,
  "distances.csv": "0,900,800\n900,0,700\n800,700,0\n",
};

test("a calendar holds each mission at its time, with names and addresses intact", () => {
  Object.entries(WEEK).forEach(([name, text]) => writeFileSync(join(scratch, name), text));
  const folder = flotille("roster", ["roster", scratch, "--effort", "0.01"]);
  const calendar = ICAL.Component.fromString(readFileSync(join(folder, "calendars", "w.ics"), "utf8"));
  const events = calendar.getAllSubcomponents("vevent").map((component) => new ICAL.Event(component));

  assert.deepEqual(
    events.map((event) => [`${event.startDate}`, `${event.endDate}`, event.summary, event.location]),
    [
      ["2027-03-09T09:00:00", "2027-03-09T10:30:00", `Mission 1: ${CLIENT}`, ADDRESS],
      ["2027-03-12T14:15:00", "2027-03-12T15:00:00", "Mission 2: Music", null],
    ],
  );
  assert.equal(events[0].description, `Worker: ${WORKER}\nSkill: LSF\nSpecialty: Music`);
  assert.notEqual(events[0].uid, events[1].uid);
});
