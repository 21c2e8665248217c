// The stored answers of Spark's that we do not give, one by one. docs/sql.md explains both kinds.

/** Asked on Java 17, which printed some numbers with the wrong digits. These are Spark's answers on Java 21. */
const ON_JAVA_21: Record<string, string> = {
  'greatest(x, x2, f) on ["2e23","-2.5",null]': '2.0E23',
  'round(f, 0) on ["2147483648"]': '2.1474836E9',
  'CAST(x AS decimal(38,10)) on ["7.567124516840293e+18"]': '7567124516840293000.0000000000',
  'TRY_CAST(x AS decimal(38,0)) on ["2e23"]': '200000000000000000000000',
  'q / w2 on ["-9223372036854775808","12"]': '-7.686143364045646E17',
  'array_union(array(f), array(q2)) on ["3.4e38","1152921573326323713"]': '[3.4E38, 1.1529216E18]',
  'array_union(array(f), array(q2)) on ["NaN","1152921573326323713"]': '[NaN, 1.1529216E18]',
  'array_union(array(f), array(q2)) on ["1e10","1152921573326323713"]': '[1.0E10, 1.1529216E18]',
  [`vector_norm(try_cast(split(xs, ',') AS ARRAY<FLOAT>)) on ["-7,6,52,2147483647,0,27"]`]: '2.1474836E9',
  [`vector_norm(try_cast(split(xs, ',') AS ARRAY<FLOAT>)) on ["6,47,2147483647,25"]`]: '2.1474836E9',
  [`vector_norm(try_cast(split(xs, ',') AS ARRAY<FLOAT>)) on ["35,2147483647,15"]`]: '2.1474836E9',
};

/** V8's result may be the double next to Java's. */
const LAST_BIT = new Set([
  'pow(x, x2) on ["1.0551506769237186e+186","-0.0004466603778812518"]',
  'hypot(x, x2) on ["0.0006590621932624052","6.722118335997896e-05"]',
  'hypot(x, x2) on ["0.0009192695504068471","-0.008378427155161187"]',
  'hypot(x, x2) on ["-52.9422523703446","7.020801741589489"]',
  'hypot(x, x2) on ["2.592629369817673","25.62665092565205"]',
  'hypot(x, x2) on ["-4.706658479316037","5.925814788182642"]',
  'hypot(x, x2) on ["59.74830032473155","0.020473704532289673"]',
  'hypot(x, x * x2) on ["-1.7752241862864184e-143","923.186597049751"]',
]);

const bitsOf = (text) => new BigInt64Array(Float64Array.of(Number(text)).buffer)[0];

/** Whether our text is the stored one, or differs from it as listed here. */
export function isExpectedText(
  sql: string,
  row: { in: unknown[]; out?: string | null },
  ours: string | null,
) {
  const key = `${sql} on ${JSON.stringify(row.in)}`;
  if (LAST_BIT.has(key)) return [-1n, 0n, 1n].includes(bitsOf(ours) - bitsOf(row.out));
  return ours === (ON_JAVA_21[key] ?? row.out);
}
