// Drives a run's page in headless Chromium. `chromium` comes from the PATH.

import assert from "node:assert/strict";
import { existsSync, readFileSync, statSync } from "node:fs";
import { delimiter, join } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { flotille } from "./support.js";

/** @typedef {import("playwright-core").Page} Page */

const NAME = `</script><script>console.error("injected")</script> & "$(x)"`;
const PHONE = { width: 360, height: 740 };
const DESK = { width: 1280, height: 900 };

const executablePath = process.env.PATH?.split(delimiter).map((folder) => join(folder, "chromium")).find(existsSync);
const browser = await chromium.launch({ executablePath });
after(() => browser.close());

/**
 * Opens a folder's page for `check`, and asserts that it logged no error and asked for nothing else.
 * @param {string} folder @param {typeof DESK} viewport @param {(page: Page) => Promise<void>} check
 */
async function visit(folder, viewport, check) {
  const page = await browser.newPage({ viewport });
  const address = pathToFileURL(join(folder, "report.html")).href;
  /** @type {string[]} */
  const faults = [];
  page.on("pageerror", (error) => faults.push(String(error)));
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  page.on("request", (request) => request.url() !== address && faults.push(request.url()));
  await page.goto(address);
  await check(page);
  await page.close();
  assert.deepEqual(faults, []);
}

/** @param {Page} page */
const picture = (page) => page.locator("#replay canvas").evaluate((canvas) => /** @type {HTMLCanvasElement} */ (canvas).toDataURL());

/** The rows of a table without quoted cells. @param {string} path */
function rows(path) {
  const [names, ...lines] = readFileSync(path, "utf8").trim().split("\n").map((line) => line.split(","));
  return lines.map((cells) => Object.fromEntries(names.map((name, index) => [name, cells[index]])));
}

const run = flotille("run", ["run", "taxi", "--set", `name=${NAME}`, "--set", "radio.range_m=100"]);

test("playing moves the taxis, pausing stops them, and the map zooms", () =>
  visit(run, DESK, async (page) => {
    assert.equal(await page.textContent("h1"), NAME);
    const carrying = page.locator(".legend li", { hasText: "Carrying" }).locator("output");
    assert.equal(await carrying.textContent(), "0");
    const atStart = await picture(page);
    await page.selectOption(".speed", "600");
    await page.click(".play");
    await page.waitForFunction(() => (document.querySelector(".clock")?.textContent ?? "") > "00:10:00");
    await page.click(".play");
    const paused = await picture(page);
    assert.notEqual(paused, atStart);
    assert.notEqual(await carrying.textContent(), "0");
    await page.waitForTimeout(200);
    assert.equal(await picture(page), paused);
    await page.click(".closer");
    assert.notEqual(await picture(page), paused);
  }));

test("a selected taxi shows its beliefs beside the truth of requests.csv", () =>
  visit(run, DESK, async (page) => {
    const seen = new Set();
    for (const time of [3000, 6000, 9000]) {
      const isWaiting = (/** @type {Record<string, string>} */ row) => +row.issued_s <= time && time < +(row.pickup_s || row.deadline_s);
      const waiting = rows(join(run, "requests.csv")).filter(isWaiting).map((row) => row.id);
      await page.fill(".scrubber", String(time));
      for (let taxi = 0; taxi < 16; taxi++) {
        await page.selectOption(".taxi", String(taxi));
        const shown = (await page.locator(".beliefs tbody tr").allInnerTexts()).map((line) => line.split("\t"));
        assert.deepEqual(shown.filter((cells) => cells[2] === "waiting").map((cells) => cells[0]).sort(), waiting.sort());
        shown.forEach(([, belief, truth]) => seen.add(`${belief === "waiting"} ${truth === "waiting"}`));
      }
    }
    // At 100 m, the fleet knows of some requests, lacks others, and believes in some that are gone.
    assert.deepEqual([...seen].sort(), ["false true", "true false", "true true"]);
  }));

test("a click on the map selects the taxi that is there", () =>
  visit(run, DESK, async (page) => {
    await page.fill(".scrubber", "3000");
    // The middle of any disc in the colour that the legend gives to carrying taxis.
    const colour = await page.locator(".legend li", { hasText: "Carrying" }).locator(".swatch").evaluate((swatch) => swatch.style.background);
    const position = await page.locator("#replay canvas").evaluate((canvas, colour) => {
      const { width, height } = /** @type {HTMLCanvasElement} */ (canvas);
      const pixels = /** @type {HTMLCanvasElement} */ (canvas).getContext("2d")?.getImageData(0, 0, width, height).data ?? [];
      let index = 0;
      while (index < width * height && `rgb(${pixels.slice(4 * index, 4 * index + 3).join(", ")})` !== colour) index++;
      return { x: index % width, y: Math.floor(index / width) + 4 };
    }, colour);
    await page.locator("#replay canvas").click({ position });
    assert.match(await page.innerText(".doing"), /^Carrying/);
  }));

test("under 802.11p the replay draws buildings, and links that come and go with the time", () => {
  const settings = ["radio.model=802.11p", "radio.buildings=blocks", "duration_s=1500"].flatMap((setting) => ["--set", setting]);
  return visit(flotille("city", ["run", "taxi", ...settings]), DESK, async (page) => {
    assert.match(await page.innerText(".remarks"), /half of each other's frames.*blocks between the streets stand in/);
    await page.fill(".scrubber", "600");
    const linked = await picture(page);
    await page.fill(".scrubber", "1400");
    await page.fill(".scrubber", "600");
    assert.equal(await picture(page), linked);
    await page.uncheck(".radio");
    assert.notEqual(await picture(page), linked);
  });
});

test("the pages of a run and of a sweep fit a phone, and their charts stay legible", async () => {
  const axes = ["allocator.kind=central,dcop", "radio.range_m=100,300", "fleet.size=8,16"].flatMap((axis) => ["--vary", axis]);
  const sweep = flotille("sweep", ["sweep", "taxi", "--set", "duration_s=900", "--replications", "2", ...axes]);
  for (const folder of [run, sweep]) {
    await visit(folder, PHONE, async (page) => {
      assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), PHONE.width);
      const heights = await page.locator("svg:visible text").evaluateAll((texts) =>
        texts.filter((text) => !text.hasAttribute("transform")).map((text) => text.getBoundingClientRect().height));
      assert.ok(heights.length > 20 && Math.min(...heights) >= 10, `text of ${Math.min(...heights)} pixels`);
    });
  }
});

test("the replay of a large run is a sample, says so, and stays under 10 MB", async () => {
  const settings = ["fleet.size=600", "demand.kind=uniform", "demand.per_hour=2000", "duration_s=7200", "allocator.kind=portal"];
  const large = flotille("large", ["run", "taxi", ...settings.flatMap((setting) => ["--set", setting])]);
  assert.ok(statSync(join(large, "report.html")).size < 10e6);
  await visit(large, DESK, async (page) => {
    assert.match(await page.innerText(".remarks"), /sample: a frame every .*one taxi in 2/);
  });
});
