// One job: following it, changing it, and looking into it.
import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { FIRST_COLOUR } from "../../www/js/plot/colours.js";
import {
  cells,
  control,
  download,
  fact,
  ink,
  press,
  records,
  see,
  type,
  until,
} from "./browser.js";
import { LONG_JOB, wilson } from "./daemon.js";
import { daemon, pageTest } from "./harness.js";

/** @import { Page } from "playwright-core" */

const flow = { t_end: 2, step: 0.01 };
const finished = await daemon.run({ field: wilson({ m: 3 }), flow, snapshots: [0, 1, 2] });

/** @param {Page} page @param {string} heading */
const figure = (page, heading) =>
  page.locator("figure").filter({ has: page.getByRole("heading", { name: heading }) });

/** The addresses that the page asks the API for from now on. @param {Page} page */
function listen(page) {
  /** @type {string[]} */
  const asked = [];
  page.on("request", (request) => request.url().includes("/api/") && asked.push(request.url()));
  return asked;
}

/** Headless Chromium never hides a tab by itself. @param {Page} page @param {boolean} hidden */
function setHidden(page, hidden) {
  return page.evaluate((value) => {
    Object.defineProperty(document, "hidden", { value, configurable: true });
    document.dispatchEvent(new Event("visibilitychange"));
  }, hidden);
}

pageTest("a curve grows while its job runs; polling rests; cancel and retry work", async (page) => {
  const { id } = await daemon.post("jobs", LONG_JOB);
  const asked = listen(page);
  await page.goto(`#/jobs/${id}`);
  const curve = () => ink(figure(page, "W(t)").locator("canvas"), FIRST_COLOUR);
  const first = await until(async () => (await curve()).x);
  await until(async () => (await curve()).x > first);
  await see(page, /%, about .* left/);
  const skipped = asked.flatMap((url) => /series\?after=(\d+)/.exec(url)?.[1] ?? []).map(Number);
  assert.ok(skipped.length > 1 && skipped.every((n, i) => !i || n > skipped[i - 1]), `${skipped}`);

  /** Waits out the poll that was under way, and then the longest pause between two. */
  async function assertResting() {
    await until(async () => {
      const before = asked.length;
      await sleep(2200);
      return asked.length === before;
    });
  }
  await setHidden(page, true);
  await assertResting();
  const { points } = await daemon.get(`jobs/${id}`);
  await setHidden(page, false);
  await until(async () => records(await download(page, "CSV")).length >= points);

  await press(page, "Cancel");
  await page.locator("header .badge.cancelled").waitFor();
  await press(page, "Retry");
  await page.locator("header .badge.running").waitFor();
  await press(page, "Cancel");
  await page.locator("header .badge.cancelled").waitFor();
  assert.equal((await daemon.get(`jobs/${id}`)).state, "cancelled");
  await assertResting();
});

pageTest("the verdict comes first, with its evidence, and the data can be saved", async (page) => {
  await page.goto(`#/jobs/${finished.id}`);
  assert.match(
    await page.locator("h2").first().innerText(),
    /^The winding number is −2\s+reliable/,
  );
  await see(page, finished.result.verdict.reason);
  const [proved, roots, submitted] = await cells(page);
  assert.match(proved.join(" "), /^Proved integral +−2\.0000 ± 0\.\d+/);
  assert.deepEqual([roots[1], submitted[3]], ["−2", "−1.8978"]);
  assert.equal(await fact(page, "W at t = 2"), "−1.968098");
  await page.getByText("Diagnostics").click();
  await see(page, "Roughest link");

  const { W } = await daemon.get(`jobs/${finished.id}/series`);
  for (const file of [await download(page, "Series as CSV"), await download(page, "CSV")]) {
    assert.deepEqual(
      records(file).map((row) => Number(row.W)),
      W,
    );
  }
  assert.deepEqual(JSON.parse(String(await download(page, "Job as JSON"))), finished);
  assert.match(String(await download(page, "Field as .npy")), /NUMPY.*\(10, 10, 10, 2, 2\)/s);
  assert.match(String(await download(page, "SVG", figure(page, "S(t)"))), />Action S</);
  const png = await download(page, "PNG");
  assert.deepEqual([png.toString("latin1", 1, 4), png.readUInt32BE(16)], ["PNG", 2400]);
});

pageTest("a zoom is made by mouse or keyboard, and is kept in the address", async (page) => {
  await page.goto(`#/jobs/${finished.id}`);
  const plot = figure(page, "W(t)");
  const area = plot.locator(".u-over");
  await area.scrollIntoViewIfNeeded();
  const { x, y, width } = await until(() => area.boundingBox());
  await page.mouse.move(x + width / 4, y + 50);
  await page.mouse.down();
  await page.mouse.move(x + width / 2, y + 52, { steps: 3 });
  await page.mouse.up();
  const zoom = () => /zoomW=([^&]*)/.exec(page.url())?.[1].split(",").map(Number);
  const [from, to] = await until(zoom);
  assert.ok(Math.abs(from - 0.5) < 0.02 && Math.abs(to - 1) < 0.02, `${from} ${to}`);

  await page.reload();
  await press(plot, "Reset zoom");
  assert.equal(zoom(), undefined);
  await plot.getByRole("application").press("+");
  assert.deepEqual(zoom(), [0.5, 1.5]);
});

pageTest("the sliders choose the slice and the snapshot, and a reload keeps them", async (page) => {
  await page.goto(`#/jobs/${finished.id}`);
  await control(page, "Density of").selectOption("winding");
  await control(page, "Plane").selectOption("x, z");
  await control(page, "Slice y").fill("3");
  await control(page, "Snapshot").press("ArrowLeft");
  const shown = page.getByRole("application", { name: "Winding density, y = 3 t = 1" });
  await shown.waitFor();
  await page.reload();
  await shown.waitFor();
  const rows = records(await download(page, "CSV", figure(page, "Density")));
  const slice = await daemon.get(`jobs/${finished.id}/density?t=1&axis=1&index=3&kind=winding`);
  assert.equal(rows.length, 100);
  for (const { x, z, winding } of rows) assert.equal(Number(winding), slice.values[+x][+z]);
});

pageTest("a chain's density is a curve", async (page) => {
  const { id } = await daemon.run({ field: wilson({ L: [32] }), snapshots: [0] });
  await page.goto(`#/jobs/${id}?density=winding`);
  await page.getByRole("application", { name: "Winding density against x" }).waitFor();
  const sum = records(await download(page, "CSV")).reduce((W, row) => W + Number(row.winding), 0);
  assert.ok(Math.abs(Math.abs(sum) - 1) < 1e-3, String(sum));
});

pageTest("a job whose gap closes says so", async (page) => {
  const { id, error } = await daemon.run({ field: wilson({ m: 2 }) });
  await page.goto(`#/jobs/${id}`);
  await see(page, error);
  await see(page, "There is no winding number");
});

pageTest(
  "a job is renamed, tagged and deleted",
  async (page) => {
    const { id } = await daemon.run({ field: wilson() });
    await page.goto(`#/jobs/${id}`);
    await press(page, "Rename or tag");
    await type(page, { Name: "Keeper", Tags: "one, two", Comment: "Why" });
    await press(page, "Save");
    await page.getByRole("heading", { name: "Keeper" }).waitFor();
    const { name, tags, comment } = await daemon.get(`jobs/${id}`);
    assert.deepEqual([name, tags, comment], ["Keeper", ["one", "two"], "Why"]);

    await press(page, "Delete");
    await press(page.getByRole("dialog"), "Delete");
    await page.getByRole("heading", { name: "Browse" }).waitFor();
    await page.goto(`#/jobs/${id}`);
    await see(page, "Not found");
  },
  { refusals: /status of 404/ },
);
