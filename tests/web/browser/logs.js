// Logs with headings and codes of their own, and the steps that say how to read them.
import { readFileSync } from "node:fs";
import { press, textFile, upload } from "./harness.js";
import { examplePath, wireFile } from "./server.js";

// The observations of examples/pump-fleet.csv: "south" is between 2.08% and 5.38%.
export const EXPORT = textFile(
  "export.csv",
  "Tag,Opened,Closed,Grade\nnorth,1,2,A\nnorth,4,5,A\nsouth,3,4,A\nsouth,4,5,B\nsouth,5,6,B\n",
);
export const EXPORT_COLUMNS = { asset: "Tag", from: "Opened", to: "Closed", observed: "Grade" };
export const LEGEND = textFile("codes.csv", "column,value,observed\nGrade,A,ok\nGrade,B,worn\n");

// It can be analysed, but its replacement would not count.
export const REPAIRED = textFile("work.csv", "from,to,observed,action\n3,4,ok,\n4,5,worn,<b>replaced\n5,6,worn,\n");

// The pump with its rate of ageing left open. At 0.25 it is the example.
export const OPEN_PUMP = readFileSync(examplePath("pump.prism"), "utf8")
  .replace("0.25 :", "ageing :")
  .replace("const int", "const double ageing;\nconst int");

export const addOpenPump = (server) =>
  server.call("POST", "models", {
    modelId: "open",
    definition: { source: { files: [wireFile("open.prism", OPEN_PUMP)] } },
    leaveOpen: true,
  });

export const openFormat = (scope) => scope.locator("summary", { hasText: "How to read the log" }).click();

export async function nameColumns(scope, columns) {
  for (const [role, heading] of Object.entries(columns)) {
    await press(scope, "Name a column");
    await scope.getByLabel("Role").last().selectOption({ label: role });
    await scope.getByLabel("Heading").last().fill(heading);
    await scope.getByLabel("Heading").last().blur();
  }
}

export async function describeExport(page) {
  await openFormat(page);
  await nameColumns(page, EXPORT_COLUMNS);
  await upload(page, "Upload a legend", LEGEND);
}

// Lets the real call run, but gives the page only the one message that `shorten` makes of its stream, and no end.
export function cutStream(page, route, shorten) {
  return page.route(route, async (intercepted) => {
    const response = await intercepted.fetch();
    const messages = [...(await response.text()).matchAll(/^data: ?(.*)$/gm)].map(([, data]) => JSON.parse(data));
    await intercepted.fulfill({ response, body: `data: ${JSON.stringify(shorten(messages))}\n\n` });
  });
}
