// A simulated fleet to fit, and the steps that fit it.
import { press, region, shows, textFile } from "./harness.js";

// Sixty assets that leave their grades at the rates 0.3, 0.2 and 0.4, each seen at the times 1 to 8.
export function gradedLog(grades = ["Good", "Fair", "Poor", "Failed"], moreRows = "") {
  let seed = 7;
  const uniform = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
  const rows = [];
  for (let asset = 1; asset <= 60; asset++) {
    let elapsed = 0;
    const changes = [0.3, 0.2, 0.4].map((rate) => (elapsed -= Math.log(uniform()) / rate));
    for (let time = 1; time <= 8; time++)
      rows.push(`unit-${asset},${time},${grades[changes.filter((change) => change <= time).length]}\n`);
  }
  return textFile("fleet.csv", `asset,time,observed\n${rows.join("")}${moreRows}`);
}

// Half of 200 assets have failed by time 1, so the likeliest rate is ln 2, with a standard error of 1 / sqrt(200).
export const HALVED = textFile(
  "halved.csv",
  `asset,time,observed\n${Array.from({ length: 200 }, (_, i) => `a${i},1,${i % 2 ? "failed" : "ok"}\n`).join("")}`,
);
export const LAMP = `ctmc
const double burning;
module lamp
  out : bool init false;
  [] !out -> burning : (out' = true);
endmodule
label "ok" = !out;
label "failed" = out;
`;
export const LAMP_FIT = {
  parameters: [{ name: "burning", estimate: Math.LN2, standardError: Math.sqrt(0.005), lower: 0.5675, upper: 0.8466 }],
  covariance: [0.005],
  state: "FIT_STATE_CONVERGED",
};
export const fitFile = (fit = LAMP_FIT) => textFile("fit.json", JSON.stringify(fit));

export async function openFit({ page, visit }, log, model) {
  await visit("fit");
  if (log) await page.getByLabel("Log", { exact: true }).setInputFiles(log);
  if (model) await page.getByLabel("Model text").fill(model);
  await page.getByLabel("Time limit in seconds").fill("600");
}

export async function converge(page) {
  await press(page, "Fit");
  await shows(region(page, "The fit"), /^(?![^]*Out of date)[^]*Converged after/);
}
