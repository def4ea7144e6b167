/** Splits the text of server-sent events, which arrives in pieces of any size. */
export class EventSplitter {
  #rest = "";
  #type = "message";
  /** @type {string[]} */
  #data = [];

  /** @param {string} text @returns {{type: string, data: string}[]} The events that it completes. */
  push(text) {
    const lines = text.split("\n");
    lines[0] = this.#rest + lines[0];
    this.#rest = lines.pop() ?? "";
    const events = [];
    for (const line of lines.map((each) => (each.endsWith("\r") ? each.slice(0, -1) : each))) {
      if (line.startsWith("data:")) this.#data.push(line.slice("data:".length).trimStart());
      if (line.startsWith("event:")) this.#type = line.slice("event:".length).trim();
      if (line !== "") continue;
      if (this.#data.length > 0) events.push({ type: this.#type, data: this.#data.join("\n") });
      this.#type = "message";
      this.#data = [];
    }
    return events;
  }
}
