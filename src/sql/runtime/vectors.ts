// Arithmetic on arrays of floats. It is done in doubles, and only the result is rounded to a float.
import { failData } from '../../base/errors';

type Vector = readonly number[];
type NullableVector = readonly (number | null)[];

function isComplete(vector: NullableVector): vector is Vector {
  return !vector.includes(null);
}

function dot(a: Vector, b: Vector): number {
  return a.reduce((sum, x, i) => sum + x * b[i], 0);
}

const NORMS = new Map<number, (vector: Vector) => number>([
  [1, (vector) => vector.reduce((sum, x) => sum + Math.abs(x), 0)],
  [2, (vector) => Math.sqrt(dot(vector, vector))],
  [Infinity, (vector) => vector.reduce((most, x) => Math.max(most, Math.abs(x)), 0)],
]);

function normOfDegree(degree: number): (vector: Vector) => number {
  return (
    NORMS.get(degree) ??
    failData('INVALID_VECTOR_NORM_DEGREE', `the degree must be 1, 2 or infinity, not ${degree}`)
  );
}

export function vectorNorm(vector: NullableVector, degree = 2): number | null {
  const norm = normOfDegree(degree);
  return isComplete(vector) ? Math.fround(norm(vector)) : null;
}

export function vectorNormalize(vector: NullableVector, degree = 2): number[] | null {
  const norm = normOfDegree(degree);
  if (!isComplete(vector)) return null;
  const length = norm(vector);
  return length === 0 && vector.length > 0 ? null : vector.map((x) => Math.fround(x / length));
}

type PairMeasure = (a: NullableVector, b: NullableVector) => number | null;

function ofPair(measure: (a: Vector, b: Vector) => number | null): PairMeasure {
  return (a, b) => {
    if (a.length !== b.length)
      failData('VECTOR_DIMENSION_MISMATCH', `the vectors have ${a.length} and ${b.length} elements`);
    const result = isComplete(a) && isComplete(b) ? measure(a, b) : null;
    return result === null ? null : Math.fround(result);
  };
}

export const innerProduct = ofPair(dot);

export const euclideanDistance = ofPair((a, b) => {
  const difference = a.map((x, i) => x - b[i]);
  return Math.sqrt(dot(difference, difference));
});

export const cosineSimilarity = ofPair((a, b) => {
  const lengths = Math.sqrt(dot(a, a) * dot(b, b));
  return lengths === 0 ? null : dot(a, b) / lengths;
});
