// Users' files. They go to the server byte for byte; the page decodes them only to show them.
/** @import {WireFile} from "./types.js" */

/** @typedef {{name: string, bytes: Uint8Array}} LocalFile */

// Larger files would strain the tab. The command has no such limit.
const MOST_BYTES = 64 * 2 ** 20;

/** @param {File} file @returns {Promise<LocalFile>} */
export async function readFile(file) {
  if (file.size > MOST_BYTES) throw new Error(`${file.name} is larger than 64 MiB, the most that this page sends`);
  return { name: file.name, bytes: new Uint8Array(await file.arrayBuffer()) };
}

/**
 * Of PRISM's explicit files, the .tra is the main one and goes first.
 * @param {Iterable<File>} files
 */
export function readModelFiles(files) {
  const isMain = (/** @type {File} */ file) => Number(/\.tra$/i.test(file.name));
  return Promise.all([...files].sort((a, b) => isMain(b) - isMain(a)).map(readFile));
}

/**
 * For a file input.
 * @param {LocalFile[]} files
 */
export function asFileList(files) {
  const transfer = new DataTransfer();
  for (const { name, bytes } of files) transfer.items.add(new File([bytes.slice()], name));
  return transfer.files;
}

/** @param {LocalFile} file @returns {WireFile} */
export function toWire({ name, bytes }) {
  const pieces = [];
  for (let start = 0; start < bytes.length; start += 0x4000) {
    pieces.push(String.fromCharCode(...bytes.subarray(start, start + 0x4000)));
  }
  return { name, contents: btoa(pieces.join("")) };
}

/**
 * The text with plain line ends, or undefined if the file is not text.
 * @param {LocalFile} file
 */
export function textOf({ bytes }) {
  const marks = new Map([
    ["255,254", "utf-16le"],
    ["254,255", "utf-16be"],
  ]);
  let text;
  try {
    text = new TextDecoder(marks.get(bytes.subarray(0, 2).join()) ?? "utf-8", { fatal: true }).decode(bytes);
  } catch {
    text = new TextDecoder("windows-1252").decode(bytes);
  }
  return text.includes("\0") ? undefined : text.replace(/\r\n?/g, "\n");
}
