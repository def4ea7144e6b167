// What the browser keeps for the page. It may forbid storage; settings then last until a reload.

/** @param {string} key */
export function saved(key) {
  try {
    return sessionStorage.getItem(`whenabouts.${key}`) ?? localStorage.getItem(`whenabouts.${key}`) ?? "";
  } catch {
    return "";
  }
}

/** @param {string} key @param {string} value @param {boolean} lasting Whether it outlives the tab. */
export function save(key, value, lasting) {
  try {
    for (const storage of [sessionStorage, localStorage]) storage.removeItem(`whenabouts.${key}`);
    if (value) (lasting ? localStorage : sessionStorage).setItem(`whenabouts.${key}`, value);
  } catch {
    // See above.
  }
}
