import assert from "node:assert/strict";
import { test } from "node:test";
import { asTyped, byteSize, estimate, parseNumber, rounded } from "../../../server/web/page/format/numbers.js";

// Exact fractions, [numerator, denominator], got by other means than the page uses.
function fractionOfDouble(value) {
  let denominator = 1n;
  for (; !Number.isInteger(value); value *= 2) denominator *= 2n;
  return [BigInt(value), denominator];
}

function fractionOfText(text) {
  const [, whole, part = "", exponent = "0", percent] = /^(-?\d+)(?:\.(\d+))?(?:e(-?\d+))?(%?)$/.exec(text);
  const power = Number(exponent) - part.length - (percent ? 2 : 0);
  return [BigInt(whole + part) * 10n ** BigInt(Math.max(power, 0)), 10n ** BigInt(Math.max(-power, 0))];
}

const atMost = ([a, b], [c, d]) => a * d <= c * b;

function* awkwardDoubles() {
  yield* [Number.MIN_VALUE, 2 ** -1022, Number.MAX_VALUE, 1 - 2 ** -53, 1 + 2 ** -52];
  for (let hundredths = 1; hundredths < 1000; hundredths += 1) yield hundredths / 100;
  let bits = 1n;
  for (let count = 0; count < 1000; count += 1) {
    bits = BigInt.asUintN(64, bits * 6364136223846793005n + 1442695040888963407n);
    const [value] = new Float64Array(new BigUint64Array([bits]).buffer);
    if (Number.isFinite(value)) yield value;
  }
}

test("rounded bounds enclose the double, and are within one unit of the last digit", () => {
  for (const value of awkwardDoubles()) {
    for (const [digits, percent] of [
      [1, false],
      [3, true],
      [17, false],
    ]) {
      const [down, up] = ["down", "up"].map((way) => fractionOfText(rounded(value, way, digits, percent)));
      const exact = fractionOfDouble(value);
      assert.ok(atMost(down, exact) && atMost(exact, up), `${value} to ${digits} digits`);
      const width = [(up[0] * down[1] - down[0] * up[1]) * 10n ** BigInt(digits - 1), up[1] * down[1]];
      assert.ok(atMost(width, fractionOfDouble(Math.abs(value))), `${value} to ${digits} digits is loose`);
    }
  }
});

test("rounding follows the double, not the decimal that it is near", () => {
  const both = (...rest) => ["down", "up"].map((way) => rounded(rest[0], way, ...rest.slice(1)));
  assert.deepEqual(both(0.05, 3, true), ["5%", "5.01%"]);
  assert.deepEqual(both(0.29, 3, true), ["28.9%", "29%"]);
  assert.deepEqual(both(0.25, 3, true), ["25%", "25%"]);
  assert.deepEqual(both(0.99999, 3, true), ["99.9%", "100%"]);
  assert.deepEqual(both(1234.5, 3), ["1230", "1240"]);
  assert.deepEqual(both(-812.34, 3), ["-813", "-812"]);
  assert.deepEqual(both(Number.MIN_VALUE, 3, true), ["4.94e-322%", "4.95e-322%"]);
  assert.deepEqual(both(0, 3, true), ["0%", "0%"]);
  assert.deepEqual(both(Infinity, 3), ["infinity", "infinity"]);
});

test("a threshold reads and shows as it was typed", () => {
  for (const text of ["7%", "0.07%", "29%", "57.3%", "1e-9%"]) assert.equal(asTyped(parseNumber(text), true), text);
  assert.equal(parseNumber(" 7 % "), 0.07);
  for (const text of ["", "-1", "1,5", "0x10", "five", "1e999", "5%%"])
    assert.ok(Number.isNaN(parseNumber(text)), text);
});

test("estimates and sizes are short", () => {
  assert.deepEqual(
    [estimate(0.123456, true), estimate(1e-9), byteSize("0"), byteSize("1572864")],
    ["12.3%", "1e-9", "0 B", "1.5 MiB"],
  );
});
