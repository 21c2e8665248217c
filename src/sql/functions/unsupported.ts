// Functions that Spark has and Tidemill lacks. Saying so is better than suggesting a near name.

const BY_REASON: readonly (readonly [reason: string, names: string])[] = [
  [
    'it takes a lambda',
    'aggregate exists filter forall map_filter map_zip_with reduce transform transform_keys transform_values zip_with',
  ],
  [
    'it depends on a Spark session or job',
    `current_catalog current_database current_schema current_user input_file_name java_method reflect session_user
    monotonically_increasing_id spark_partition_id try_reflect user version`,
  ],
  [
    'there is no TIME type',
    `current_time localtime make_time time time_diff time_from_micros time_from_millis time_from_seconds time_to_micros
    time_to_millis time_to_seconds time_trunc to_time try_to_time`,
  ],
  [
    'there is no VARIANT type',
    'is_variant_null parse_json schema_of_variant try_parse_json try_variant_get variant_get',
  ],
  ['timestamps stop at microseconds', 'timestamp_nanos unix_nanos'],
  ['strings always compare by code point', 'collate collation'],
  [
    'a function of your own can do its work',
    `aes_decrypt aes_encrypt arrays_zip from_avro from_base32 from_csv from_json from_protobuf from_xml get_json_object hmac
    jaro_winkler_similarity json_array_length json_object_keys parse_url randn randstr schema_of_csv schema_of_json
    schema_of_xml sentences shuffle to_avro to_base32 to_csv to_json to_protobuf to_xml try_aes_decrypt try_parse_url
    uniform xpath xpath_boolean xpath_double xpath_float xpath_int xpath_long xpath_number xpath_short xpath_string`,
  ],
];

export function whyUnsupported(name: string): string | undefined {
  return BY_REASON.find(([, names]) => names.split(/\s+/).includes(name))?.[0];
}
