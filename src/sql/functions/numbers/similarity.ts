import { jaroWinkler } from '../../runtime/jaro-winkler';
import * as vectors from '../../runtime/vectors';
import { arrayType, DOUBLE, FLOAT, STRING } from '../../types';
import { withoutCasts } from '../../typing/parameters';
import type { FunctionFamily } from '../definition';

const FLOAT_ARRAY = arrayType(FLOAT, true);
const VECTOR = withoutCasts(FLOAT_ARRAY);
const WITH_DEGREE = { vector: VECTOR, 'degree?': withoutCasts(FLOAT) };
const PAIR = { a: VECTOR, b: VECTOR };

export const family: FunctionFamily = {
  title: 'Similarity and vectors',
  functions: [
    {
      name: 'jaro_winkler_similarity',
      takes: { a: STRING, b: STRING },
      returns: DOUBLE,
      doc: 'How alike two texts are, from 0 to 1. A common start counts for more.',
      examples: { "jaro_winkler_similarity('abcdefgh', 'abcdefgx')": '0.95' },
      run: jaroWinkler,
    },
    {
      name: 'vector_norm',
      takes: WITH_DEGREE,
      returns: FLOAT,
      nullWhen: 'an element is null',
      doc: "The length of a vector. The degree is `2F` for the Euclidean norm, which is the default, `1F` or `float('inf')`.",
      examples: { 'vector_norm(array(5F, 12F))': '13.0', 'vector_norm(array(5F, -12F), 1F)': '17.0' },
      run: vectors.vectorNorm,
    },
    {
      name: 'vector_normalize',
      takes: WITH_DEGREE,
      returns: FLOAT_ARRAY,
      nullWhen: 'an element is null, or all are zero',
      doc: 'A vector divided by its `vector_norm`.',
      examples: { 'vector_normalize(array(1F, 3F), 1F)': '[0.25, 0.75]' },
      run: vectors.vectorNormalize,
    },
    {
      name: 'vector_inner_product',
      takes: PAIR,
      returns: FLOAT,
      nullWhen: 'an element is null',
      doc: 'The dot product of two vectors of one size.',
      examples: { 'vector_inner_product(array(1F, 2F), array(3F, 4F))': '11.0' },
      run: vectors.innerProduct,
    },
    {
      name: 'vector_cosine_similarity',
      takes: PAIR,
      returns: FLOAT,
      nullWhen: 'an element is null, or a vector has the length zero',
      doc: 'The cosine of the angle between two vectors of one size.',
      examples: { 'vector_cosine_similarity(array(1F, 2F), array(-2F, -4F))': '-1.0' },
      run: vectors.cosineSimilarity,
    },
    {
      name: 'vector_l2_distance',
      takes: PAIR,
      returns: FLOAT,
      nullWhen: 'an element is null',
      doc: 'The Euclidean distance between two vectors of one size.',
      examples: { 'vector_l2_distance(array(1F, 1F), array(4F, 5F))': '5.0' },
      run: vectors.euclideanDistance,
    },
  ],
};
