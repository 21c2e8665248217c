// Functions that Spark has and Tidemill lacks. Saying so is better than suggesting a near name.

const BY_REASON: readonly (readonly [reason: string, names: RegExp])[] = [
  [
    'it depends on a Spark session or job',
    /^(current_(catalog|database|path|schema|user)|input_file_\w+|session_user|user|version|monotonically_increasing_id|spark_partition_id)$/,
  ],
  ['it calls Java', /^(java_method|(try_)?reflect)$/],
  ['timestamps stop at microseconds', /^(timestamp|unix)_nanos$/],
  ['strings always compare by code point', /^collat(e|ion|ions)$/],
  ['there are no XML functions', /^(xpath(_[a-z]+)?|(from|to|schema_of)_xml)$/],
  ['there are no geospatial types', /^st_(asbinary|geogfromwkb|geomfromwkb|setsrid|srid)$/],
  ['it reads the sketches that aggregates make', /^(approx_top_k|hll|kll|theta|tuple)_\w+$/],
  [
    "a record's format is the pipeline's, and a column is not encoded on its own",
    /^((from|to)_(avro|protobuf)|schema_of_avro)$/,
  ],
  ["it depends on Java's rules for breaking text", /^sentences$/],
];

export function whyUnsupported(name: string): string | undefined {
  return BY_REASON.find(([, names]) => names.test(name))?.[0];
}
