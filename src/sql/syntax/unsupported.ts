// SQL that Spark runs and Tidemill refuses, each with its reason.
import { SqlError, type Span } from '../errors';
import type { Tokens } from './tokens';

const ONE_AT_A_TIME = 'Tidemill works on one record at a time, with no state and no shuffle';

const CLAUSES = new Map<string, string>([
  ...['JOIN', 'INNER', 'LEFT', 'RIGHT', 'FULL', 'CROSS', 'NATURAL', 'SEMI', 'ANTI'].map(
    (word) => [word, 'JOIN'] as const,
  ),
  ...['GROUP', 'ORDER', 'SORT', 'CLUSTER', 'DISTRIBUTE'].map((word) => [word, `${word} BY`] as const),
  ...['HAVING', 'LIMIT', 'OFFSET', 'UNION', 'INTERSECT', 'EXCEPT', 'MINUS', 'WINDOW', 'QUALIFY']
    .concat('LATERAL', 'PIVOT', 'UNPIVOT', 'TABLESAMPLE')
    .map((word) => [word, word] as const),
]);

const AGGREGATES = new Set(
  `any any_value approx_count_distinct approx_percentile array_agg avg bit_and bit_or bit_xor bool_and bool_or
  collect_list collect_set corr count count_if covar_pop covar_samp every first first_value kurtosis last
  last_value listagg max max_by mean median min min_by mode percentile percentile_approx percentile_cont percentile_disc skewness some std stddev
  stddev_pop stddev_samp string_agg sum try_avg try_sum var_pop var_samp variance
  approx_top_k bitmap_and_agg bitmap_construct_agg bitmap_or_agg collect_union count_min_sketch grouping grouping_id
  histogram_numeric measure regr_avgx regr_avgy regr_count regr_intercept regr_r2 regr_slope regr_sxx regr_sxy regr_syy
  schema_of_variant_agg vector_avg vector_sum`.split(/\s+/),
);
const WINDOWS = new Set(
  'counter_diff cume_dist dense_rank lag lead nth_value ntile percent_rank rank row_number session_window window window_time'.split(
    ' ',
  ),
);
const GENERATORS = new Set(
  'explode explode_outer inline inline_outer posexplode posexplode_outer stack variant_explode variant_explode_outer'.split(
    ' ',
  ),
);

export function failUnsupported(what: string, span: Span, reason = ONE_AT_A_TIME): never {
  throw new SqlError('UNSUPPORTED_FEATURE', `${what} is not supported: ${reason}`, span);
}

export function atUnsupportedClause(tokens: Tokens): boolean {
  return CLAUSES.has(tokens.keyword());
}

export function refuseClause(tokens: Tokens): void {
  const clause = CLAUSES.get(tokens.keyword());
  if (clause) failUnsupported(clause, tokens.peek());
}

export function refuseFunction(name: string, span: Span): void {
  if (AGGREGATES.has(name)) failUnsupported(`the aggregate ${name}`, span);
  if (WINDOWS.has(name)) failUnsupported(`the window function ${name}`, span);
  if (name === 'json_tuple')
    failUnsupported(name, span, 'it is a generator; use get_json_object for each column');
  if (GENERATORS.has(name))
    failUnsupported(name, span, 'each record gives at most one record for each output');
}

export function refuseSubquery(tokens: Tokens): void {
  if (tokens.lookingAt('SELECT') || (tokens.lookingAt('WITH') && tokens.keyword(2) === 'AS'))
    failUnsupported('a subquery', tokens.peek());
}
