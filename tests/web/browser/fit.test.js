// Drafting a model, and fitting it to a log.
import assert from "node:assert/strict";
import { converge, gradedLog, HALVED, LAMP, openFit } from "./fleets.js";
import {
  downloaded,
  eventually,
  fillIn,
  gate,
  lists,
  press,
  region,
  scenario,
  shows,
  textFile,
  upload,
} from "./harness.js";
import { cutStream, nameColumns, openFormat } from "./logs.js";
import { wireFile } from "./server.js";

const FAILING = { failingRequests: true };
const FIT_ROUTE = "**/v1/models:fit";
const LOADED = textFile("loads.csv", String(HALVED.buffer).replaceAll("\n", ",2\n").replace(",2", ",load"));
const offered = (page) => page.locator(".parameter code");

async function draft(page, choose = () => {}) {
  await press(page, "Draft a model");
  await choose(page.getByRole("dialog"));
  await press(page.getByRole("dialog"), "Draft");
  await page.getByRole("dialog").waitFor({ state: "detached" });
}

scenario("a log alone leads to a model, its rates and a ranking", {}, async (context) => {
  const { page } = context;
  await openFit(context, gradedLog());
  await draft(page);
  await shows(region(page, "The model"), /Good → Fair → Poor → Failed/);
  await lists(offered(page), ["rate_Good_to_Fair", "rate_Fair_to_Poor", "rate_Poor_to_Failed"]);
  await shows(region(page, "Fleet’s log"), /Read as 480 observations of 60 assets\./);
  assert.match(await downloaded(page, "Download the model"), /^const double rate_Good_to_Fair;$/m);

  await converge(page);
  await shows(region(page, "The fit"), /480 observations of 60 assets[^]*AIC/);
  await lists(region(page, "The fit").locator(".remarks, .doubt"), []);
  await shows(region(page, "Observed against expected"), /Good\s+Fair\s+\d+\s+\d+\.\d/);
  await shows(region(page, "Correlations"), /rate_Good_to_Fair\s+rate_Fair_to_Poor\s+-?0\.\d\d/);
  const { parameters } = JSON.parse(await downloaded(page, "Download the fit as JSON"));
  [0.3, 0.2, 0.4].forEach((rate, i) =>
    assert.ok(Math.abs(parameters[i].estimate - rate) < 3 * parameters[i].standardError),
  );

  await press(page, "Rank all assets");
  await shows(region(page, "Ranking"), /Answered 60 of 60 assets/);
  assert.equal(await page.getByLabel("Property").inputValue(), 'P=? [F<=6 "Failed"]');
  await shows(page.locator(".ranking tr").last(), /95% estimate, not a bound: [\d.]+% to [\d.]+%/);
  assert.match(await downloaded(page, "Download the ranking as CSV"), /"estimated_lower","estimated_upper"/);
});

scenario("the example can be fitted as it is", {}, async (context) => {
  const { page } = context;
  await openFit(context);
  await press(page, "Load an example");
  await shows(region(page, "Fleet’s log"), /Read as [\d,]+ observations of 40 assets\./);
  await converge(page);
  await lists(page.locator(".parameters code"), ["wearing", "greasing"]);
  await lists(region(page, "The fit").locator(".remarks, .doubt"), []);
});

scenario("a draft's options, its legend and the log's format all reach Analyze", {}, async (context) => {
  const { page } = context;
  const log = gradedLog(["9", "<b>8", "7", "0"]);
  await openFit(context, textFile("fleet.csv", String(log.buffer).replace("observed", "Deck")));
  await openFormat(page);
  await nameColumns(page, { observed: "Deck" });
  await draft(page, async (form) => {
    await fillIn(form, { Grades: "9, <b>8, 7, 0", "Phases in a grade": "2" });
    await form.getByLabel("Recovery").check();
    await form.getByLabel("Misreadings").check();
  });
  await shows(region(page, "The model"), /9 → <b>8 → 7 → 0[^]*comes with a legend/);
  await shows(offered(page), /rate_7_to_b_8[^]*chance_9_read_as_b_8/);
  assert.match(await page.getByLabel("Model text").inputValue(), /phase_index : \[1\.\.2\]/);

  await draft(page, async (form) => {
    await form.getByLabel("Recovery").uncheck();
    await fillIn(form, { "Phases in a grade": "1" });
  });
  assert.match(await downloaded(page, "Download them"), /"9","read_9"/);
  await converge(page);
  await press(page, "Open in Analyze");
  await shows(region(page, "The evidence"), /480 observations of 60 assets from fleet\.csv\. Choose/);
  await fillIn(page, { Asset: "unit-1" });
  await press(page, "Analyze");
  await shows(region(page, "Answer"), /An estimate, not a bound/);
});

scenario("a draft takes over the log's own legend, and the next one starts from it again", {}, async (context) => {
  const { page } = context;
  await openFit(context, gradedLog(["a", "b", "c", "d"]));
  await openFormat(page);
  const codes = "column,value,observed\n,a,as new\n,b,used\n,c,worn\n,d,gone\n";
  await upload(page, "Upload a legend", textFile("codes.csv", codes));
  await shows(region(page, "Fleet’s log"), /codes\.csv/);
  for (const misreadings of [true, false]) {
    await draft(page, (form) => form.getByLabel("Misreadings").setChecked(misreadings));
    await shows(region(page, "The model"), /as new → used → worn → gone/);
    await converge(page);
    await shows(region(page, "The fit"), /480 observations of 60 assets/);
  }
});

scenario("a fit shows the known answer, goes out of date, and reaches the catalog", {}, async (context) => {
  const { page, server } = context;
  await openFit(context, HALVED, LAMP);
  await converge(page);
  await shows(region(page, "The fit"), /burning\s+0\.693\s+0\.071\s+0\.567 to 0\.847[^]*-138\.63[^]*279\.26/);
  await shows(region(page, "Observed against expected"), /the start\s+failed\s+100\s+100\.0/);
  assert.ok(await region(page, "Correlations").isHidden());

  await page.getByLabel("Model text").fill("something else");
  await shows(region(page, "The fit"), /Out of date/);
  await press(page, "Add the model to the server");
  await fillIn(page.getByRole("dialog"), { Name: "lamp" });
  await press(page.getByRole("dialog"), "Add");
  await shows(page.locator("#toast p"), /Added lamp, with 2 states/);
  assert.equal((await server.call("GET", "models/lamp")).model.states, 2);

  await context.visit("models");
  await shows(region(page, "Models"), /fitted: burning/);
  await context.visit("fit");
  await page.getByLabel("Model", { exact: true }).selectOption("models/lamp");
  await converge(page);
  await shows(region(page, "Use the fit"), /^Use the fit\s+The model on the server keeps its earlier fit/);
});

scenario("a constant in doubt and an asset left out are named", {}, async (context) => {
  const { page } = context;
  await openFit(context, gradedLog(["Good", "Fair", "Poor", "Poor"], "<i>odd,1,Poor\n<i>odd,2,Good\n"));
  await draft(page, (form) => fillIn(form, { Grades: "Good\nFair\nPoor\nFailed, at last" }));
  await converge(page);
  await shows(
    region(page, "The fit"),
    /Do not rely on all[^]*Runs to 0: rate_Poor_to_Failed_at_last[^]*leaves out 1 asset/,
  );
  const row = region(page, "The fit").getByRole("row", { name: /rate_Poor/ });
  await shows(row, /Runs to 0\s+stopped at \S+\s+none\s+none/);
  await shows(region(page, "Left out"), /<i>odd/);
  await press(page, "Open in Analyze");
  await shows(region(page, "The model"), /Runs to 0: rate_Poor_to_Failed_at_last/);
});

scenario("a fit that is cancelled or breaks off is no result", FAILING, async (context) => {
  const { page } = context;
  await openFit(context, HALVED, LAMP);
  (await gate(page, FIT_ROUTE)).hold();
  await press(page, "Fit");
  await shows(region(page, "The fit"), /Reading the log/);
  await press(page, "Cancel");
  await shows(region(page, "The fit"), /Cancelled\s+There were no values yet/);

  await cutStream(page, FIT_ROUTE, (messages) => {
    const last = messages.findLast(({ fit }) => fit);
    return { ...last, fit: { ...last.fit, state: "FIT_STATE_RUNNING", covariance: [] }, reports: [] };
  });
  await press(page, "Fit");
  await shows(region(page, "The fit"), /Do not rely on these values[^]*did not converge[^]*Best so far/);
  assert.doesNotMatch(await region(page, "The fit").innerText(), /Estimate|interval|AIC/);
  assert.ok(await region(page, "Use the fit").isHidden());
});

scenario("a running fit shows its values so far, and keeps them when it is cancelled", {}, async (context) => {
  const { page } = context;
  await openFit(context, HALVED, LAMP);
  // A real fit ends too soon to be watched, so this stream stops after a first message.
  await page.evaluate(() => {
    const fit = { parameters: [{ name: "burning", estimate: 0.5 }], state: "FIT_STATE_RUNNING", evaluations: 3 };
    Object.assign(fit, { logLikelihood: -150, assetCount: 200, observationCount: 200 });
    const message = { fit, elapsedSeconds: 2, reports: [], leftOut: [], leftOutCount: 0, remarks: [] };
    const real = window.fetch;
    window.fetch = async (route, request) => {
      if (route !== "v1/models:fit") return real(route, request);
      const start = (stream) => {
        stream.enqueue(new TextEncoder().encode(`data: ${JSON.stringify(message)}\n\n`));
        request.signal.addEventListener("abort", () => stream.error(new Error("aborted")));
      };
      return new Response(new ReadableStream({ start }));
    };
  });
  await press(page, "Fit");
  await shows(region(page, "The fit"), /Still searching after 2 s and 3 evaluations[^]*burning\s+0\.5/);
  await press(page, "Cancel");
  await shows(region(page, "The fit"), /was cancelled before it converged[^]*burning\s+0\.5/);
});

scenario("constants with another source are not ticked, also of a model on the server", {}, async (context) => {
  const { page, server } = context;
  const model = LAMP.replace("burning;", "burning;\nconst double load;\nconst double scale;").replace(
    "> burning",
    "> burning * load * scale",
  );
  const source = { files: [wireFile("lamp.prism", model)] };
  await server.call("POST", "models", { modelId: "lamp", definition: { source }, leaveOpen: true });
  await openFit(context, LOADED);
  await page.getByLabel("Model", { exact: true }).selectOption("models/lamp");
  await fillIn(page, { Constants: "scale=0.25", "Guess for burning": "3" });
  await shows(region(page, "Constants to fit"), /load\s+is a column of the log\s+scale\s+has a value under/);
  await converge(page);
  await lists(page.locator(".parameters td:nth-child(-n+2)"), ["burning", "1.39"]);
  await press(page, "Rank all assets");
  await shows(region(page, "Ranking"), /Answered 200 of 200[^]*burning=1\.386\d+, load=2, scale=0\.25/);
  await shows(region(page, "The model"), /takes only the values/);
});

scenario("a model whose assets give a constant reaches the catalog with that left open", {}, async (context) => {
  const { page } = context;
  const model = LAMP.replace("burning;", "burning;\nconst int load;").replace("> burning", "> burning * load");
  await openFit(context, LOADED, model);
  await converge(page);
  await press(page, "Add the model to the server");
  await press(page.getByRole("dialog"), "Add");
  await shows(page.locator("#toast p"), /Added model, with load left open/);
});

scenario("mistakes are shown where they were made", FAILING, async (context) => {
  const { page } = context;
  const refuses = async (name, pattern) => {
    await press(page, "Fit");
    await shows(region(page, name).getByRole("alert"), pattern);
  };
  await openFit(context);
  await refuses("Fleet’s log", /Choose a log/);
  await press(page, "Draft a model");
  const form = page.getByRole("dialog");
  await press(form, "Draft");
  await shows(form.getByRole("alert"), /Write the grades, or choose a log/);
  await fillIn(form, { Grades: "ok, OK" });
  await press(form, "Draft");
  await shows(form.getByRole("alert"), /'OK', repeats grade 1/);
  await press(form, "Close");

  await page.getByLabel("Log", { exact: true }).setInputFiles(HALVED);
  await refuses("The model", /Draft a model, upload one or type one/);
  await page.getByLabel("Model text").fill(LAMP.replace("burning;", "burning = 1;"));
  await refuses("Constants to fit", /needs an open constant/);
  await page.getByLabel("Model text").fill(LAMP.replace("!out ->", "!uot ->"));
  await refuses("The model", /unknown name 'uot'/);
  await fillIn(page, { "Guess for burning": "0,5" });
  await refuses("Constants to fit", /The guess for burning must be a number/);
  await page.getByRole("checkbox", { name: "burning" }).uncheck();
  await refuses("Constants to fit", /Tick at least one/);
  await eventually(async () => assert.equal(await page.getByRole("alert").filter({ hasText: /\w/ }).count(), 1));
});
