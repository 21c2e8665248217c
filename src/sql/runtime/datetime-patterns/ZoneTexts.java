// Writes zone-texts.json: what Java, and so Spark, calls each zone in English, and when it counts as
// standard time. The names come from the Unicode CLDR, and the times from the tz database.
// Run it on Java 17, and then Prettier on its output:
//   java ZoneTexts.java > zone-texts.json
import java.time.Instant;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.time.zone.ZoneRules;
import java.util.*;
import java.util.function.LongUnaryOperator;
import java.util.stream.Collectors;

public class ZoneTexts {
  public static void main(String[] args) {
    Map<String, List<String>> zonesByTexts = new TreeMap<>(), zonesByStandardTime = new TreeMap<>();
    Map<String, String> shortMeanings = new TreeMap<>(), longMeanings = new TreeMap<>();
    for (String id : new TreeSet<>(ZoneId.getAvailableZoneIds())) {
      List<String> shortTexts = texts(id, TimeZone.SHORT, "v"), longTexts = texts(id, TimeZone.LONG, "vvvv");
      String key = String.join("|", shortTexts) + "|" + String.join("|", longTexts);
      zonesByTexts.computeIfAbsent(key, unused -> new ArrayList<>()).add(id);
      zonesByStandardTime.computeIfAbsent(standardTime(id), unused -> new ArrayList<>()).add(id);
      addMeanings(shortMeanings, shortTexts, "z");
      addMeanings(longMeanings, longTexts, "zzzz");
    }
    System.out.printf(
        "{\"zonesByTexts\":%s,\"zonesByStandardTime\":%s,\"short\":%s,\"long\":%s}%n",
        json(zonesByTexts), json(zonesByStandardTime), json(shortMeanings), json(longMeanings));
  }

  /** A standard offset, the instant at which it ends, the next offset and so on, all in seconds. */
  static String standardTime(String id) {
    ZoneRules rules = ZoneId.of(id).getRules();
    LongUnaryOperator offsetAt = at -> rules.getStandardOffset(Instant.ofEpochSecond(at)).getTotalSeconds();
    long from = Instant.parse("1800-01-01T00:00:00Z").getEpochSecond();
    long until = Instant.parse("2100-01-01T00:00:00Z").getEpochSecond();
    StringBuilder text = new StringBuilder().append(offsetAt.applyAsLong(from));
    for (long day = from; day < until; day += 86_400) {
      if (offsetAt.applyAsLong(day) == offsetAt.applyAsLong(day + 86_400)) continue;
      for (long at = day + 1; at <= day + 86_400; at++) {
        long offset = offsetAt.applyAsLong(at);
        if (offset != offsetAt.applyAsLong(at - 1)) text.append(" " + at + " " + offset);
      }
    }
    return text.toString();
  }

  /** For standard time, for summer time, and for either. */
  static List<String> texts(String id, int style, String generic) {
    TimeZone zone = TimeZone.getTimeZone(id);
    return List.of(
        zone.getDisplayName(false, style, Locale.US),
        zone.getDisplayName(true, style, Locale.US),
        formatter(generic).format(Instant.EPOCH.atZone(ZoneId.of(id))));
  }

  /** Many zones share a text, and parsing picks one of them. */
  static void addMeanings(Map<String, String> meanings, List<String> texts, String pattern) {
    for (String text : texts) {
      if (text.startsWith("GMT") || text.startsWith("UT")) continue;
      try {
        meanings.put(text, ZoneId.from(formatter(pattern).parse(text)).getId());
      } catch (java.time.DateTimeException writtenButNeverRead) {
        meanings.remove(text);
      }
    }
  }

  static DateTimeFormatter formatter(String pattern) {
    return new DateTimeFormatterBuilder().parseCaseInsensitive().appendPattern(pattern).toFormatter(Locale.US);
  }

  static String json(Map<String, ?> map) {
    return map.entrySet().stream()
        .map(entry -> "\"" + entry.getKey() + "\":\"" + words(entry.getValue()) + "\"")
        .collect(Collectors.joining(",", "{", "}"));
  }

  static String words(Object value) {
    return value.toString().replaceAll("[\\[\\],]", "");
  }
}
