// A saved fit in place of constants, and the estimated range that answers then have.
import assert from "node:assert/strict";
import { fitFile, LAMP, LAMP_FIT } from "./fleets.js";
import { downloaded, eventually, fillIn, press, region, scenario, shows, textFile, upload } from "./harness.js";
import { wireFile } from "./server.js";

// The risk is 1 - exp(-burning): 50% at the estimate, and about 43% to 57% over its interval.
const QUESTION = { property: 'P=? [F<=1 "failed"]', threshold: 0.52 };
const RANGE = /4[23](\.\d+)?% to 5[67](\.\d+)?%/;
const EVIDENCE = { observations: [{ windowText: "1", observed: "ok" }] };
const lampFile = textFile("lamp.prism", LAMP);

scenario(
  "Analyze takes a saved fit, and keeps its estimate apart from the verdict",
  { failingRequests: true },
  async ({ page, visit }) => {
    const [model, answer] = [region(page, "The model"), region(page, "Answer")];
    await visit("analyze");
    await shows(region(page, "The evidence"), /3 observations from pump\.csv/);
    await upload(page, "Upload a log", textFile("lamp.csv", "time,observed\n1,ok\n"));
    await upload(page, "Upload a model", lampFile);
    await shows(model.getByRole("alert"), /'burning' is undefined/);
    await upload(page, "Load a fit", lampFile);
    await shows(model.getByRole("alert"), /lamp\.prism is no saved fit/);
    await upload(page, "Load a fit", fitFile());
    await shows(model, /burning=0\.693/);
    await fillIn(page, { Property: QUESTION.property, Threshold: "52%" });
    await press(page, "Analyze");
    const estimate = answer.getByRole("group", { name: "Estimate" });
    await shows(estimate, RANGE);
    await shows(answer.locator(".verdict"), /At or below the threshold of 52%/);
    const looks = await estimate.evaluate((element) => {
      const { color, borderStyle } = getComputedStyle(element);
      return [color === getComputedStyle(document.body).color, borderStyle];
    });
    assert.deepEqual(looks, [true, "dashed"]);
    assert.match(await downloaded(page, "Download CSV"), /"estimated_caveat"[^]*,0\.4\d+,0\.5\d+,""\r\n$/);

    await press(page, "Remove the fit");
    await shows(answer, /Out of date/);
    await fillIn(page, { Constants: "burning=0.1" });
    await press(page, "Analyze");
    await shows(answer, /9\.516[^]*Stopped after/);
    assert.equal(await estimate.count(), 0);
  },
);

scenario("a model added with a fit gives monitors and jobs an estimate", {}, async ({ page, server, visit }) => {
  await visit("models");
  await press(page, "Add a model");
  await page.getByLabel("Model file").setInputFiles(lampFile);
  await upload(page, "Load a fit", fitFile());
  await shows(page.getByRole("dialog"), /burning=0\.693/);
  await press(page.getByRole("dialog"), "Add");
  await shows(page.locator("#toast p"), /Added lamp/);

  await shows(region(page, "Models"), /fitted: burning/);

  const settings = { model: "models/lamp", question: QUESTION };
  await server.call("POST", "jobs", { ...settings, evidence: EVIDENCE });
  await shows(region(page, "Jobs").locator(".estimated"), RANGE);
  await server.call("POST", "monitors", { monitorId: "hall", settings, evidence: EVIDENCE });
  await visit();
  await shows(page.locator(".fleet tr.below .estimated"), RANGE);
  await visit("monitors/hall");
  await shows(region(page, "Answer").getByRole("group", { name: "Estimate" }), RANGE);
});

scenario("a fit's values replace a monitor's own, with its doubts in sight", {}, async ({ page, server, visit }) => {
  const source = { files: [wireFile("lamp.prism", LAMP)] };
  await server.call("POST", "models", { modelId: "lamp", definition: { source }, leaveOpen: true });
  const settings = { model: "models/lamp", question: QUESTION, constants: { burning: "2" } };
  await server.call("POST", "monitors", { monitorId: "hall", settings, evidence: EVIDENCE });
  await visit("monitors/hall");
  await press(page, "Settings");
  const form = page.getByRole("dialog");
  await upload(
    page,
    "Load a fit",
    fitFile({ ...LAMP_FIT, parameters: [{ name: "burning", estimate: Math.LN2, doubt: "DOUBT_UNDETERMINED" }] }),
  );
  await shows(form, /Not determined: burning[^]*takes only the values/);
  await press(form, "Save");
  await eventually(async () =>
    assert.deepEqual((await server.answered("hall")).monitor.settings.constants, { burning: String(Math.LN2) }),
  );
});
