// Finds the place that the server's error message begins with.

/**
 * Reads "file:line:column: cause" or "file:line: cause".
 * @param {string} message
 * @param {string} file
 */
export function placeInModel(message, file) {
  const match = message.startsWith(file) ? /^:(\d+)(?::(\d+))?:/.exec(message.slice(file.length)) : null;
  return match ? { line: Number(match[1]), column: match[2] ? Number(match[2]) : undefined } : undefined;
}

/**
 * Reads "file, row N: cause".
 * @param {string} message
 * @param {string} file
 */
export function rowInLog(message, file) {
  const match = message.startsWith(file) ? /^, row (\d+)\b/.exec(message.slice(file.length)) : null;
  return match ? Number(match[1]) : undefined;
}

/**
 * "row 1" is not where "row 12: ..." is.
 * @param {string} message
 * @param {string} place
 */
export const isAt = (message, place) =>
  place !== "" && message.startsWith(place) && /^\W/.test(message.slice(place.length));
